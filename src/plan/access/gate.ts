import { targetsOf, triggeredObligations } from "../../decide/decide.ts";
import { type Need, needsOf } from "../../decide/needs.ts";
import { actionTest } from "../../decide/request.ts";
import type { Grant, Target } from "../../decide/targets.ts";
import { append, distinct } from "../../model/canonical.ts";
import { lastName } from "../../model/fqn.ts";
import { memoize } from "../../model/memo.ts";
import type { Snapshot } from "../../model/snapshot.ts";
import type { Caller, Probe } from "./impact.ts";

export interface Hurdle extends Need {
  /** Any one of these clears it. */
  readonly grants: readonly Grant[];
}

/** All that one policy asks of whoever wants to do an action on a resource. */
export interface Gate {
  readonly targets: readonly Target[];
  readonly hurdles: readonly Hurdle[];
}

/** Undefined when the resource is closed to everyone, as an unknown or inactive one is. */
export function gateOf(snapshot: Snapshot, { action, resource }: Probe): Gate | undefined {
  const targets = targetsOf(snapshot, resource, actionTest(action));
  if (typeof targets === "string") return undefined;
  const hurdles = needsOf(snapshot, targets).map((need) => ({ ...need, grants: grantsThrough(need, action) }));
  return { targets, hurdles };
}

/** A value's grants by the name of each action. Every lower value of a hierarchy asks for them again. */
export const grantsByAction = memoize(({ grants }: Target): ReadonlyMap<string, readonly Grant[]> => {
  const byName = new Map<string, Grant[]>();
  for (const grant of grants) {
    const { actions } = grant.mapping.spec;
    const names = actions.map(lastName);
    for (const name of names.length > 1 ? distinct(names) : names) append(byName, name, grant);
  }
  return byName;
});

function grantsThrough({ through }: Need, action: string): Grant[] {
  const found: Grant[] = [];
  for (const target of through) for (const grant of grantsByAction(target).get(action) ?? []) found.push(grant);
  return found;
}

/** The least able caller that these values let through. */
export function leastCaller(targets: readonly Target[], action: string, clientId?: string): Caller {
  const fulfillable = triggeredObligations(targets, actionTest(action), clientId);
  return { clientId, fulfillable: fulfillable.length > 0 ? fulfillable : undefined };
}

/** A caller that only one policy turns away, for obligations that the other does not ask for. */
export interface Waiver {
  readonly caller: Caller;
  readonly obligations: readonly string[];
}

export function waiversOf(permitting: readonly Target[], denying: readonly Target[], action: string): Waiver[] {
  const waiverFor = (clientId: string | undefined): Waiver[] => {
    const caller = leastCaller(permitting, action, clientId);
    const asked = triggeredObligations(denying, actionTest(action), clientId);
    const obligations = asked.filter((fqn) => !caller.fulfillable?.includes(fqn));
    return obligations.length > 0 ? [{ caller, obligations }] : [];
  };
  const clients = distinct(denying.flatMap(({ triggers }) => triggers.map(({ spec }) => spec.clientId)));
  if (clients.length === 0) return [];
  const forAnyClient = waiverFor(undefined);
  return forAnyClient.length > 0 ? forAnyClient : clients.flatMap(waiverFor);
}
