import { type Target, targetOf } from "../../decide/targets.ts";
import { waiversOf } from "./gate.ts";
import type { Direction, Probe } from "./impact.ts";
import type { Survey } from "./survey.ts";

/** A rule change flips every pair of an attribute's values, and a sample of them says as much as all. */
const MOST_PAIRS = 200;

interface Objection {
  readonly fqn: string;
  appliesTo(action: string): boolean;
}

/** Whether the value's mere presence on a resource can make the denying policy refuse what the other permits. */
export function objectionTo(fqn: string, direction: Direction): Objection | undefined {
  const { permitting, denying } = direction;
  const [open, shut] = [targetOf(permitting, fqn), targetOf(denying, fqn)];
  if (!open) return undefined;
  if (!shut) return isOnNoFile(open, direction) ? undefined : { fqn, appliesTo: () => true };
  if (shut.attribute.spec.rule !== "ANY_OF") return { fqn, appliesTo: () => true };
  if (shut.triggers.every((trigger) => open.triggers.includes(trigger))) return undefined;
  return { fqn, appliesTo: (action) => waiversOf([open], [shut], action).length > 0 };
}

/** A value that is only now being declared counts only on its own, unless files could be tagged with it already. */
function isOnNoFile({ fqn, attribute }: Target, { name, permitting, denying }: Direction): boolean {
  const isNew = name === "gained" && permitting.get("AttributeValue", fqn) && !denying.get("AttributeValue", fqn);
  return Boolean(isNew) && !denying.get("Attribute", attribute.key)?.spec.allowTraversal;
}

export function* pairsOf(openers: readonly string[], objected: readonly string[]): Iterable<string[]> {
  const isObjected = new Set(objected);
  const done = new Set<string>();
  for (const opener of objected.length > 0 ? openers : []) {
    done.add(opener);
    for (const other of objected) {
      const isRepeat = other === opener || (done.has(other) && isObjected.has(opener));
      if (!isRepeat) yield [opener, other];
    }
  }
}

export function surveyPairs(survey: Survey, pairs: Iterable<string[]>, toProbe: (pair: string[]) => Probe): void {
  let found = 0;
  function* probes(): Iterable<Probe> {
    for (const pair of pairs) {
      if (found >= MOST_PAIRS) {
        survey.complete = false;
        return;
      }
      yield toProbe(pair);
    }
  }
  survey.run(probes(), () => found++);
}
