import { locateAny } from "../../conditions/places.ts";
import { type Diagnostic, hasErrors } from "../../model/diagnostic.ts";
import { Snapshot } from "../../model/snapshot.ts";
import { type CheckedSource, snapshotOf } from "../check.ts";
import { Problems } from "../problems.ts";
import { conditionWarnings } from "./conditions.ts";
import { policyWarnings } from "./policy.ts";

/** What is valid, but probably not what was meant. */
export function lint({ objects, diagnostics }: CheckedSource): Diagnostic[] {
  // After an error some objects may be missing, and a warning about the gap would mislead.
  const policy = hasErrors(diagnostics) ? Snapshot.empty : snapshotOf(objects);
  const problems = new Problems();
  for (const object of objects) {
    for (const { paths, ...warning } of [...conditionWarnings(object), ...policyWarnings(object, policy)]) {
      if (object.ignore.includes(warning.code)) continue;
      problems.add({ severity: "warning", ...warning, place: locateAny(object.origin, paths) });
    }
  }
  return problems.kept;
}
