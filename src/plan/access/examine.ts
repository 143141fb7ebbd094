import { Undecided } from "../../conditions/reasoning/budget.ts";
import { decideOne } from "../../decide/decide.ts";
import type { Entity, Question } from "../../decide/request.ts";
import { distinct } from "../../model/canonical.ts";
import type { Audience } from "./audience.ts";
import { type Gate, gateOf, type Hurdle, leastCaller, type Waiver, waiversOf } from "./gate.ts";
import type { Direction, Probe } from "./impact.ts";
import type { Prover } from "./prover.ts";
import { isMereAlias, shortFqnOf } from "./scope.ts";

export interface Admitted extends Audience {
  /** The other hurdles that they clear. */
  readonly besides: readonly Hurdle[];
  /** What stops them in the other policy, when it has several hurdles. */
  readonly stoppedAt: Hurdle | undefined;
}

/** A flipped decision, before it is put into words. */
export interface Finding {
  readonly question: Question;
  readonly gates: readonly Gate[];
  /** Empty when the entity is a registered resource. */
  readonly admitted: readonly Admitted[];
  readonly waiver?: Waiver;
}

/** Every way in which one policy permits the probe and the other denies it. Looks for up to `wanted` audiences. */
export function examine(probe: Probe, direction: Direction, prover: Prover, wanted: number): Finding[] {
  const open = gateOf(direction.permitting, probe);
  if (!open) return [];
  const shut = gateOf(direction.denying, probe);
  const gates = shut ? [open, shut] : [open];
  for (const { grants, through } of gates.flatMap(({ hurdles }) => hurdles)) {
    prover.budget.spend(10 + grants.length + through.length);
  }
  const { action, resource } = probe;
  const waivers = shut ? waiversOf(open.targets, shut.targets, action) : [];
  const ask = (entity: Entity, waiver?: Waiver): Question => ({
    entity,
    action,
    resource,
    ...(waiver?.caller ?? leastCaller(open.targets, action)),
  });
  const flips = (question: Question): boolean =>
    decideOne(direction.permitting, question).permit && !decideOne(direction.denying, question).permit;

  const byClaims = (admitted: readonly Admitted[], waiver?: Waiver): Finding[] => {
    if (!admitted[0]) return [];
    const question = ask({ claims: admitted[0].witness }, waiver);
    if (!flips(question)) throw new Undecided("the evaluator did not confirm a witness");
    return [{ question, gates, admitted, waiver }];
  };
  const byResource = (registeredResource: string): Finding[] => {
    prover.budget.spend(50);
    for (const waiver of [undefined, ...waivers]) {
      const question = ask({ registeredResource }, waiver);
      if (!flips(question)) continue;
      const isWaived = decideOne(direction.denying, question).reason === "unfulfilled-obligation";
      return [{ question, gates, admitted: [], waiver: isWaived ? (waiver ?? waivers[0]) : undefined }];
    }
    return [];
  };

  // Where the other policy admitted nobody, its obligations are beside the point.
  const isWaivable = waivers.length > 0 && shut?.hurdles.every(({ grants }) => grants.length > 0);
  const everyone = isWaivable ? firstOf(admittedDespite(open, undefined, prover), wanted) : [];
  return [
    ...byClaims(firstOf(admittedDespite(open, shut, prover), wanted)),
    ...waivers.flatMap((waiver) => byClaims(everyone, waiver)),
    ...boundEntities(open, direction).flatMap(byResource),
  ];
}

/** Those who clear every hurdle of the open gate, and fail at one of the other's. */
function* admittedDespite(open: Gate, shut: Gate | undefined, prover: Prover): Iterable<Admitted> {
  for (const stop of shut?.hurdles ?? [undefined]) {
    const excluded = stop?.grants ?? [];
    const hurdles = open.hurdles.map((hurdle) => ({ ...hurdle, grants: prover.without(hurdle.grants, excluded) }));
    const lead =
      hurdles.find(({ values }) => values.some(({ fqn }) => fqn === stop?.values[0]?.fqn)) ??
      hurdles.find(({ attribute }) => attribute.key === stop?.attribute.key) ??
      hurdles[0];
    if (!lead || hurdles.some(({ grants }) => grants.length === 0)) continue;
    const besides = hurdles.filter((hurdle) => hurdle !== lead);
    const rest = besides.map(({ grants }) => prover.anyOf(grants));
    const ids = new Set(excluded.length > 0 ? lead.grants.map(({ mapping }) => mapping.id) : []);
    const counterparts = new Map(
      excluded.filter(({ mapping }) => ids.has(mapping.id)).map((it) => [it.mapping.id, it]),
    );
    const stoppedAt = shut && shut.hurdles.length > open.hurdles.length ? stop : undefined;
    for (const grant of lead.grants) {
      const counterpart = counterparts.get(grant.mapping.id);
      const unlike = counterpart ? [-prover.formulaOf(counterpart)] : [];
      const goal = prover.formulas.all([prover.formulaOf(grant), ...rest, ...unlike]);
      const witness = prover.find(goal, excluded);
      if (witness) yield { grant, counterpart, goal, excluded, witness, besides, stoppedAt };
    }
  }
}

function firstOf<T>(items: Iterable<T>, count: number): T[] {
  const taken: T[] = [];
  for (const item of items) if (taken.push(item) >= count) break;
  return taken;
}

/** The registered resources that could pass the gate as entities. Each must clear its first hurdle. */
function boundEntities({ hurdles: [first] }: Gate, { permitting, denying }: Direction): string[] {
  if (!first || permitting.count("RegisteredResourceValue") === 0) return [];
  const bound = first.through.flatMap(({ fqn }) =>
    permitting.referrers({ kind: "AttributeValue", key: fqn }, "RegisteredResourceValue"),
  );
  return distinct(bound.flatMap(({ key }) => [key, shortFqnOf(key)])).filter(
    (fqn) => !isMereAlias(fqn, [permitting, denying]),
  );
}
