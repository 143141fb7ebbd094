import { distinct, groupBy } from "../model/canonical.ts";
import type { Stored } from "../model/objects.ts";
import type { Snapshot } from "../model/snapshot.ts";
import type { ActionTest } from "./request.ts";
import { type Grant, ladderOf, type Target } from "./targets.ts";

/** The attribute rules, spelt out: a resource opens when each of its needs is met. */
export interface Need {
  readonly attribute: Stored<"Attribute">;
  /** The resource's own values that this need stands for. */
  readonly values: readonly Target[];
  /** An entitlement to any one of these meets it. */
  readonly through: readonly Target[];
}

export function needsOf(snapshot: Snapshot, targets: readonly Target[]): Need[] {
  return [...groupBy(distinct(targets), ({ attribute }) => attribute)].flatMap(([attribute, values]): Need[] => {
    if (attribute.spec.rule === "ANY_OF") return [{ attribute, values, through: values }];
    if (attribute.spec.rule === "ALL_OF") return values.map((it) => ({ attribute, values: [it], through: [it] }));
    const ladder = ladderOf(snapshot, attribute);
    const highest = ladder.findIndex((rung) => values.includes(rung));
    return [{ attribute, values: ladder.slice(highest, highest + 1), through: ladder.slice(0, highest + 1).reverse() }];
  });
}

/** The grants that could meet a need, those on the resource's own values first. */
export function grantsFor({ through }: Need, isAction: ActionTest): Grant[] {
  const found: Grant[] = [];
  for (const { grants } of through) {
    for (const grant of grants) if (grant.actions.some(isAction)) found.push(grant);
  }
  return found;
}
