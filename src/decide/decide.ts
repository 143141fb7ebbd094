import { groupBy } from "../model/canonical.ts";
import { TdfopsError } from "../model/errors.ts";
import { canonicalFqn } from "../model/fqn.ts";
import type { Stored } from "../model/objects.ts";
import type { Snapshot } from "../model/snapshot.ts";
import {
  type ActionTest,
  actionTest,
  type Decision,
  type DecisionRequest,
  type DenialReason,
  type Entity,
  flatClaimsOf,
  type Question,
  type Resource,
} from "./request.ts";
import { activeResourceValue, ladderOf, type Target, targetOf } from "./targets.ts";
import { vetoTest } from "./vetoes.ts";

/** Whether one entity may do the action on one value, leaving hierarchies aside. */
export type Entitled = (target: Target) => boolean;

const deny = (reason: DenialReason): Decision => ({ permit: false, obligations: [], reason });

/** The one evaluator: a decision for each resource, in order. */
export function decide(snapshot: Snapshot, request: DecisionRequest): Decision[] {
  if (request.entities.length === 0) throw new TdfopsError("invalid_argument", "a decision needs a subject entity");
  const isAction = actionTest(request.action);
  const entities = request.entities.map((entity) => entitlementTest(snapshot, entity, isAction));
  const fulfillable = new Set(request.fulfillable?.map(canonicalFqn));
  const vetoOn = vetoTest(snapshot, request);

  return request.resources.map((resource) => {
    const targets = targetsOf(snapshot, resource, isAction);
    if (typeof targets === "string") return deny(targets);
    for (const [attribute, values] of byAttribute(targets)) {
      if (!entities.every((entitled) => passesRule(snapshot, attribute, values, entitled))) return deny("not-entitled");
    }
    const veto = vetoOn?.(targets, resource);
    if (veto) return { ...deny("vetoed"), veto };
    const obligations = triggeredObligations(targets, isAction, request.clientId);
    if (obligations.every((fqn) => fulfillable.has(fqn))) return { permit: true, obligations };
    return { permit: false, obligations, reason: "unfulfilled-obligation" };
  });
}

/** Most resources have one value, and making a map would cost as much as deciding on it. */
function byAttribute(targets: Target[]): Iterable<[Stored<"Attribute">, Target[]]> {
  const [only] = targets;
  return only && targets.length === 1 ? [[only.attribute, targets]] : groupBy(targets, (target) => target.attribute);
}

export const decideOne = (snapshot: Snapshot, { entity, resource, ...request }: Question): Decision =>
  decide(snapshot, { ...request, entities: [entity], resources: [resource] })[0] as Decision;

export function entitlementTest(snapshot: Snapshot, entity: Entity, isAction: ActionTest): Entitled {
  if ("claims" in entity) {
    const claims = flatClaimsOf(entity);
    return ({ grants }) => grants.some(({ actions, holds }) => actions.some(isAction) && holds(claims));
  }
  const values = new Set(boundValues(snapshot, entity.registeredResource, isAction));
  return ({ fqn }) => values.has(fqn);
}

function boundValues(snapshot: Snapshot, fqn: string, isAction: ActionTest): string[] | undefined {
  return activeResourceValue(snapshot, fqn)
    ?.spec.bindings.filter(({ action }) => isAction(action))
    .map(({ attributeValue }) => attributeValue);
}

/** The values that a resource stands for, or why nobody may have it. */
export function targetsOf(snapshot: Snapshot, resource: Resource, isAction: ActionTest): Target[] | DenialReason {
  const isDirect = "attributeValues" in resource;
  const fqns = isDirect ? resource.attributeValues : boundValues(snapshot, resource.registeredResource, isAction);
  if (!fqns) return "unknown-resource";
  if (fqns.length === 0) {
    if (isDirect) throw new TdfopsError("invalid_argument", "a resource needs at least one attribute value");
    return "no-binding";
  }
  const targets = fqns.map((fqn) => targetOf(snapshot, fqn));
  return targets.every((target) => target !== undefined) ? targets : "unknown-value";
}

export function passesRule(
  snapshot: Snapshot,
  attribute: Stored<"Attribute">,
  values: readonly Target[],
  entitled: Entitled,
): boolean {
  if (attribute.spec.rule === "ALL_OF") return values.every(entitled);
  if (attribute.spec.rule === "ANY_OF") return values.some(entitled);
  for (const rung of ladderOf(snapshot, attribute)) {
    if (entitled(rung)) return true;
    if (values.includes(rung)) break;
  }
  return false;
}

export const fires = (
  { spec }: Stored<"ObligationTrigger">,
  isAction: ActionTest,
  clientId: string | undefined,
): boolean => isAction(spec.action) && (spec.clientId ?? clientId) === clientId;

export function triggeredObligations(
  targets: readonly Target[],
  isAction: ActionTest,
  clientId: string | undefined,
): string[] {
  if (targets.every(({ triggers }) => triggers.length === 0)) return [];
  const fqns = new Set<string>();
  for (const { triggers } of targets) {
    for (const trigger of triggers) if (fires(trigger, isAction, clientId)) fqns.add(trigger.spec.obligationValue);
  }
  return [...fqns].sort();
}
