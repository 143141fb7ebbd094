import { checkSourceInSteps } from "../../manifest/check.ts";
import type { SourceFile } from "../../manifest/text/source-text.ts";
import { append } from "../../model/canonical.ts";
import { type Diagnostic, hasErrors } from "../../model/diagnostic.ts";
import { hasCode, TdfopsError } from "../../model/errors.ts";
import { type Desired, describe, refText, type Stored } from "../../model/objects.ts";
import { paced, type Steps } from "../../model/pacer.ts";
import type { Snapshot } from "../../model/snapshot.ts";
import { computePlanInSteps } from "../../plan/compute.ts";
import { violationsOf } from "../../plan/guards.ts";
import type { Plan, PlanOptions } from "../../plan/plan.ts";
import { inSlices, yieldToRequests } from "../yielding.ts";
import { isHandover, type Scene, turnedAway } from "./admission.ts";
import { type Declaration, declarationOf, refusal, renamedBy } from "./declaration.ts";
import { Holding } from "./holding.ts";
import { type HeldRemovals, heldRemovals } from "./mass-prune.ts";
import { withMoves } from "./moves.ts";
import { Tenancy, type TenancyOptions } from "./tenancy.ts";

export interface SelectOptions extends PlanOptions, TenancyOptions {
  readonly allowMassPrune?: boolean;
  /** The digest of removals that may pass the mass-prune guard. */
  readonly approved?: string;
  /** Files to treat as stalled, with the reason. The objects of one that has left the cluster stay. */
  readonly withheld?: ReadonlyMap<string, Diagnostic>;
}

export interface Selection {
  /** It has no errors, and needs no consent. */
  readonly plan: Plan;
  /** By file name. */
  readonly stalled: ReadonlyMap<string, readonly Diagnostic[]>;
  /** Protected objects that have left the cluster. */
  readonly stranded: readonly Stored[];
  readonly unapproved: HeldRemovals | undefined;
  readonly tenancy: Tenancy;
}

/**
 * Plans as much of a cluster as can be applied. `files` hold one object each, oldest first. The answer depends on the
 * arguments alone; it is a promise only so that requests are served meanwhile.
 */
export async function selectPlan(
  files: readonly SourceFile[],
  snapshot: Snapshot,
  options: SelectOptions,
): Promise<Selection> {
  const selector = new Selector(await inSlices(files, declarationOf), snapshot, options);
  for (;;) {
    const selection = await selector.attempt();
    if (selection) return selection;
  }
}

/** Each attempt that fails sets something more aside for good, so the attempts end; in practice after a handful. */
class Selector {
  readonly #declarations: ReadonlyMap<string, Declaration>;
  readonly #snapshot: Snapshot;
  readonly #options: SelectOptions;
  readonly #stalled = new Map<string, Diagnostic[]>();
  readonly #spared = new Set<string>();
  #unapproved: HeldRemovals | undefined;

  constructor(declarations: readonly Declaration[], snapshot: Snapshot, options: SelectOptions) {
    this.#declarations = new Map(declarations.map((declaration) => [declaration.file.name, declaration]));
    this.#snapshot = snapshot;
    this.#options = options;
    for (const { file, errors } of declarations) if (errors.length > 0) this.#stalled.set(file.name, [...errors]);
    this.#stall(options.withheld ?? []);
    for (const { id, file = "" } of options.withheld?.size ? snapshot.everything() : []) {
      if (options.withheld?.has(file) && !this.#declarations.has(file)) this.#spared.add(id);
    }
  }

  async attempt(): Promise<Selection | undefined> {
    const [snapshot, { owner, home }] = [this.#snapshot, this.#options];
    await yieldToRequests();
    const sound = [...this.#declarations.values()].filter(({ file }) => !this.#stalled.has(file.name));
    const tenancy = new Tenancy(sound, snapshot, this.#options);
    const scene: Scene = { snapshot, tenancy, owner, home, declarations: this.#declarations };
    const applied = sound.filter((declaration) => !isHandover(declaration, home));
    if (this.#stall(turnedAway(applied, scene))) return undefined;
    if (this.#stall(pendingHandovers(sound, applied, home))) return undefined;

    await yieldToRequests();
    const holding = new Holding(applied, this.#stalled, this.#spared, scene);
    const remains = (object: Stored): boolean => object.owner !== owner || holding.has(object);
    const files = applied.map(({ file }) => file);
    const { objects, diagnostics } = await paced(checkSourceInSteps(files, { snapshot, remains }));
    // Beside a missing reference, the checker also reports clashes, but without knowing which side is the newcomer.
    if (this.#stall(placed(diagnostics.filter(({ code }) => code === "unknown-reference")))) return undefined;
    if (this.#stall(placed(diagnostics)) || this.#stall(diverted(objects, holding))) return undefined;

    const plan = await paced(this.#plan(objects, holding));
    if (!plan || this.#setAsideFaults(plan, objects, holding) || this.#setAsideMassPrune(plan, tenancy, holding)) {
      return undefined;
    }
    return {
      plan: { ...withMoves(plan, objects), diagnostics: [...diagnostics, ...plan.diagnostics], massPrune: undefined },
      stalled: this.#stalled,
      stranded: holding.objects.filter((it) => it.protected && !this.#declarations.has(holding.fileOf(it))),
      unapproved: this.#unapproved,
      tenancy,
    };
  }

  *#plan(objects: readonly Desired[], holding: Holding): Steps<Plan | undefined> {
    const [snapshot, options] = [this.#snapshot, this.#options];
    try {
      // What is held must still follow the renames of what it refers to.
      const mustFollow = holding.objects.length > 0 && objects.some((object) => renamedBy(object, snapshot));
      const renamed = mustFollow
        ? (yield* computePlanInSteps(objects, snapshot, { ...options, prune: false })).after
        : snapshot;
      const declared = new Set(objects.map(refText));
      const held = holding.objects
        .flatMap(({ kind, id }) => renamed.byId(kind, id) ?? [])
        .filter((object) => !declared.has(refText(object)));
      return yield* computePlanInSteps(
        [...objects, ...held.map((object) => holding.asDesired(object))],
        snapshot,
        options,
      );
    } catch (error) {
      if (
        hasCode(error, "already_exists") &&
        this.#stallRenames(objects, refusal("repeated-identity", error.message))
      ) {
        return undefined;
      }
      throw error;
    }
  }

  #setAsideFaults(plan: Plan, objects: readonly Desired[], holding: Holding): boolean {
    const unadopted = new Set(plan.unadopted.map(refText));
    const needingAdoption = objects.filter((object) => unadopted.has(refText(object))).map(needsAdoption);
    if (this.#stall([...placed(plan.diagnostics), ...needingAdoption])) return true;
    const [fault] = plan.diagnostics.filter(({ severity }) => severity === "error");
    if (!fault) return false;
    // What is left is about objects that no file declares: those being removed, and those that a rename carries along.
    const violations = violationsOf(plan.before, plan.after, plan.changes, { owner: plan.owner });
    const blamed = violations.flatMap(({ object, code, message, hint }): [Stored, Diagnostic][] =>
      object ? [[object, refusal(code, message, hint)]] : [],
    );
    if (this.#keep(blamed, holding) || this.#stallRenames(objects, fault)) return true;
    throw new TdfopsError("invalid_argument", "the plan has errors", { diagnostics: plan.diagnostics });
  }

  #setAsideMassPrune(plan: Plan, tenancy: Tenancy, holding: Holding): boolean {
    const held = this.#options.allowMassPrune || this.#unapproved ? undefined : heldRemovals(plan, tenancy);
    if (!held || held.digest === this.#options.approved) return false;
    this.#unapproved = held;
    const reason = refusal("needs-approval", held.message, `to allow it, run: tdfops approve ${held.digest}`);
    this.#keep(
      held.objects.map((object) => [object, reason]),
      holding,
    );
    return true;
  }

  /** Keeps objects from being removed: by stalling the file that drops each, or, if that file is gone, on their own. */
  #keep(objects: readonly [Stored, Diagnostic][], holding: Holding): boolean {
    const before = this.#spared.size;
    const byFile = new Map(objects.map(([object, reason]) => [holding.fileOf(object), reason]));
    for (const [object] of objects) if (!this.#declarations.has(holding.fileOf(object))) this.#spared.add(object.id);
    return this.#stall(byFile) || this.#spared.size > before;
  }

  #stallRenames(objects: readonly Desired[], reason: Diagnostic): boolean {
    const renames = objects.filter((object) => renamedBy(object, this.#snapshot));
    return this.#stall(renames.map(({ origin }) => [origin.file, reason]));
  }

  /** Answers whether any file is newly stalled. */
  #stall(faults: Iterable<readonly [string, Diagnostic]>): boolean {
    const fresh = [...faults].filter(([name]) => this.#declarations.has(name) && !this.#stalled.has(name));
    for (const [name, fault] of fresh) append(this.#stalled, name, fault);
    return fresh.length > 0;
  }
}

type Fault = readonly [file: string, reason: Diagnostic];

const placed = (diagnostics: readonly Diagnostic[]): Fault[] =>
  diagnostics.flatMap((it): Fault[] => (it.place && hasErrors([it]) ? [[it.place.file, it]] : []));

function* diverted(objects: readonly Desired[], holding: Holding): Iterable<Fault> {
  for (const object of objects) {
    const reference = holding.divertedReference(object);
    if (!reference) continue;
    const message = `this would use ${describe(reference)} only because a nearer one of that name has stalled`;
    yield [object.origin.file, refusal("unknown-reference", message, "mend that one")];
  }
}

function* pendingHandovers(
  sound: readonly Declaration[],
  applied: readonly Declaration[],
  home: string,
): Iterable<Fault> {
  for (const { file, transferTo, objects } of sound.filter((declaration) => isHandover(declaration, home))) {
    if (applied.some((heir) => heir.author === transferTo && heir.objects[0]?.key === objects[0]?.key)) continue;
    yield [file.name, refusal("transfer-pending", `"${transferTo}" has no sound PolicyNamespace of this name yet`)];
  }
}

const needsAdoption = (object: Desired): Fault => [
  object.origin.file,
  refusal(
    "needs-adoption",
    `${describe(object)} already exists, and was made through the API`,
    'to take it over, annotate it with tdfops.dev/adopt: "true"',
  ),
];
