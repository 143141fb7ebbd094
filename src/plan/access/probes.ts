import { Undecided } from "../../conditions/reasoning/budget.ts";
import { activeResourceValue, ladderOf, type Target, targetOf } from "../../decide/targets.ts";
import { append, distinct } from "../../model/canonical.ts";
import { lastName, withoutScheme } from "../../model/fqn.ts";
import type { Stored } from "../../model/objects.ts";
import { valuesOf } from "../../model/queries.ts";
import type { Snapshot } from "../../model/snapshot.ts";
import { grantsByAction } from "./gate.ts";
import type { Direction, Probe } from "./impact.ts";
import { objectionTo, pairsOf, surveyPairs } from "./pairs.ts";
import { isMereAlias } from "./scope.ts";
import { standInsFor } from "./stand-ins.ts";
import type { Survey } from "./survey.ts";

/**
 * Attributes are judged apart, so a smallest resource that flips lies within one. Under ALL_OF and HIERARCHY it is one
 * value. Under ANY_OF it may be two: one that opens it, and one that the other policy objects to.
 */
export function surveyAttribute(survey: Survey, key: string, touched: ReadonlySet<string>): void {
  const { permitting, denying } = survey.direction;
  const attribute = permitting.get("Attribute", key);
  if (!attribute) return;
  const standIns = standInsFor(key, [permitting, denying]);
  const [standIn] = standIns.unrelated;
  const flipped = new Set<string>();
  const singles = (action: string, fqns: Iterable<string>): Probe[] =>
    [...fqns].map((fqn) => probeOf(action, [fqn], standIn));
  const remember = ({ action, resource }: Probe): void => {
    if ("attributeValues" in resource) flipped.add(`${action} ${resource.attributeValues}`);
  };
  const own = [...touched, ...(standIn ? [standIn] : [])];
  for (const [action, fqns] of valuesByAction(permitting, attribute, own)) survey.run(singles(action, fqns), remember);

  let related: string[] = [];
  try {
    related = standIns.related();
  } catch (error) {
    if (!(error instanceof Undecided)) throw error;
    survey.giveUp(withoutScheme(key), error.message);
  }
  for (const [action, fqns] of valuesByAction(permitting, attribute, related)) {
    if (!flipped.has(`${action} ${standIn}`)) survey.run(singles(action, fqns), remember);
  }

  if (attribute.spec.rule !== "ANY_OF") return;
  const objections = [...touched, ...standIns.unrelated].flatMap((fqn) => objectionTo(fqn, survey.direction) ?? []);
  if (objections.length === 0) return;
  const openers = [
    ...valuesOf(permitting, attribute).map((value) => value.key),
    ...own.slice(touched.size),
    ...related,
  ];
  for (const [action, fqns] of valuesByAction(permitting, attribute, openers)) {
    const isUnflipped = (fqn: string): boolean => !flipped.has(`${action} ${fqn}`);
    const objected = objections.filter(({ fqn, appliesTo }) => isUnflipped(fqn) && appliesTo(action));
    const pairs = pairsOf(
      fqns.filter(isUnflipped),
      objected.map(({ fqn }) => fqn),
    );
    surveyPairs(survey, pairs, (pair) => probeOf(action, pair, standIn));
  }
}

const probeOf = (action: string, attributeValues: readonly string[], standIn: string | undefined): Probe => ({
  action,
  resource: { attributeValues },
  standIn: attributeValues.find((fqn) => fqn === standIn),
});

/** For each action, those of the values on which anyone might have it. */
function valuesByAction(
  policy: Snapshot,
  attribute: Stored<"Attribute">,
  fqns: readonly string[],
): Map<string, string[]> {
  const actionsOn = (target: Target | undefined): string[] => {
    if (!target) return [];
    const bound = policy
      .referrers({ kind: "AttributeValue", key: target.fqn }, "RegisteredResourceValue")
      .flatMap(({ spec }) => spec.bindings.map(({ action }) => lastName(action)));
    return distinct([...grantsByAction(target).keys(), ...bound]);
  };
  const inherited = new Map<string, readonly string[]>();
  let above: readonly string[] = [];
  for (const rung of attribute.spec.rule === "HIERARCHY" ? ladderOf(policy, attribute) : []) {
    above = distinct([...above, ...actionsOn(rung)]);
    inherited.set(rung.fqn, above);
  }
  const byAction = new Map<string, string[]>();
  for (const fqn of fqns) {
    for (const action of inherited.get(fqn) ?? actionsOn(targetOf(policy, fqn))) append(byAction, action, fqn);
  }
  return byAction;
}

export function* resourceProbes(fqns: Iterable<string>, { permitting, denying }: Direction): Iterable<Probe> {
  for (const registeredResource of fqns) {
    if (isMereAlias(registeredResource, [permitting, denying])) continue;
    const bindings = activeResourceValue(permitting, registeredResource)?.spec.bindings ?? [];
    for (const action of distinct(bindings.map((it) => lastName(it.action)))) {
      yield { action, resource: { registeredResource } };
    }
  }
}
