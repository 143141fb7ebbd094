import { sameJson } from "../model/canonical.ts";
import type { Snapshot } from "../model/snapshot.ts";
import type { Json } from "../rego/index.ts";
import { FieldConstraints } from "./constraints/fields.ts";
import { ProviderConstraints } from "./constraints/providers.ts";
import { Conflict, PolicyFault } from "./faults.ts";
import { applyMergePatch, type JsonObject } from "./json.ts";
import { type Policy, policiesOf, requestBudget, runMain } from "./policies.ts";
import { checkSpec, labelOf } from "./request.ts";
import { type Effects, effectsIn, rejectionIn } from "./result.ts";

/** A policy that ended the chain. */
export interface Stop {
  readonly policy: string;
  readonly outcome: "rejected" | "conflict" | "failed";
  readonly reason: string;
}

/** What one policy did. */
export type Step =
  | { readonly policy: string; readonly outcome: "disabled" | "not-selected" | "undefined" }
  | ({ readonly policy: string; readonly outcome: "applied" } & Effects)
  | Stop;

export interface Approval {
  readonly status: "APPROVED" | "MODIFIED";
  readonly spec: JsonObject;
  /** Empty if no policy selected one. */
  readonly provider: string;
}

export interface ChainResult {
  readonly steps: readonly Step[];
  readonly end: Approval | Stop;
}

/** Runs the REQUEST policies on a service instance's spec, each on the result of those before it. */
export function evaluateChain(snapshot: Snapshot, requested: JsonObject): ChainResult {
  checkSpec(requested);
  const chain = new Chain(requested);
  const steps: Step[] = [];
  for (const policy of policiesOf(snapshot, "REQUEST")) {
    const step = chain.run(policy);
    steps.push(step);
    if ("reason" in step) return { steps, end: step };
  }
  const { spec, provider } = chain;
  const isModified =
    !sameJson(spec, requested) || steps.some((step) => "patch" in step && rewritesNumber(step.patch, requested));
  return { steps, end: { status: isModified ? "MODIFIED" : "APPROVED", spec, provider } };
}

/** DCM reports a change whenever a patch writes over a number, even with the same one, and its clients get that here too. */
function rewritesNumber(patch: Json | undefined, requested: Json | undefined): boolean {
  if (typeof patch !== "object" || patch === null || typeof requested !== "object" || requested === null) {
    return typeof patch === "number" && typeof requested === "number";
  }
  const present = new Map(Object.entries(requested));
  return Object.entries(patch).some(([name, value]) => rewritesNumber(value, present.get(name)));
}

class Chain {
  readonly spec: Record<string, Json>;
  provider = "";
  readonly #requested: JsonObject;
  readonly #now = Date.now();
  readonly #budget = requestBudget();
  readonly #fields = new FieldConstraints(this.#budget);
  readonly #providers = new ProviderConstraints(this.#budget);

  constructor(requested: JsonObject) {
    this.#requested = requested;
    this.spec = structuredClone(requested);
  }

  run(policy: Policy): Step {
    const { name, enabled, labelSelector } = policy.spec;
    if (!enabled) return { policy: name, outcome: "disabled" };
    if (Object.entries(labelSelector).some(([label, value]) => labelOf(this.#requested, label) !== value)) {
      return { policy: name, outcome: "not-selected" };
    }
    try {
      return this.#evaluate(policy);
    } catch (error) {
      if (!(error instanceof Conflict || error instanceof PolicyFault)) throw error;
      return { policy: name, outcome: error instanceof Conflict ? "conflict" : "failed", reason: error.message };
    }
  }

  #evaluate(policy: Policy): Step {
    const input = {
      spec: this.spec,
      provider: this.provider,
      constraints: this.#fields.input,
      service_provider_constraints: this.#providers.input,
    };
    const result = runMain(policy, { input, now: this.#now, budget: this.#budget });
    if (result === undefined) return { policy: policy.key, outcome: "undefined" };
    const reason = rejectionIn(result, false);
    if (reason !== undefined) return { policy: policy.key, outcome: "rejected", reason };
    const effects = effectsIn(result);
    this.#apply(policy.key, effects);
    return { policy: policy.key, outcome: "applied", ...effects };
  }

  /** Constraints come first, so they bind the policy that sets them too. */
  #apply(policy: string, { constraints = {}, providerConstraints, patch, provider }: Effects): void {
    for (const [path, schema] of Object.entries(constraints)) this.#fields.add(policy, path, schema);
    if (providerConstraints) this.#providers.add(policy, providerConstraints);
    if (patch) {
      this.#fields.check(patch);
      applyMergePatch(this.spec, patch);
    }
    if (provider) {
      this.#providers.check(provider);
      this.provider = provider;
    }
  }
}
