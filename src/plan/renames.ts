import type { Diagnostic } from "../model/diagnostic.ts";
import { lastName } from "../model/fqn.ts";
import type { KindName } from "../model/kinds/kind.ts";
import { memoize } from "../model/memo.ts";
import { type Desired, describe, type Stored } from "../model/objects.ts";
import type { Snapshot } from "../model/snapshot.ts";
import { closest } from "../model/text.ts";
import { isRemoval } from "./guards.ts";
import { type Change, isTag } from "./plan.ts";

const CODE = "not-renamed";

type Fault = Pick<Diagnostic, "message" | "hint">;

/**
 * Where `renamed-from` has no effect, and the plan removes what it was probably meant to rename. Any other
 * annotation that has no effect may just have stayed after its rename.
 */
export function renameWarnings(
  manifestsById: ReadonlyMap<string, Desired>,
  before: Snapshot,
  changes: readonly Change[],
): Diagnostic[] {
  const removed = new Map<KindName, Set<string>>();
  for (const { kind, name } of changes.filter(isRemoval)) removed.set(kind, (removed.get(kind) ?? new Set()).add(name));
  return [...manifestsById].flatMap(([id, desired]): Diagnostic[] => {
    const { kind, renamedFrom, ignore, origin } = desired;
    const removedKeys = removed.get(kind);
    if (renamedFrom === undefined || !removedKeys || ignore.includes(CODE)) return [];
    const stored = before.byId(kind, id);
    const fault = stored ? nameTaken(stored, renamedFrom, removedKeys) : misspelt(desired, renamedFrom, removedKeys);
    return fault ? [{ severity: "warning", code: CODE, ...fault, place: origin.locate() }] : [];
  });
}

function nameTaken(holder: Stored, oldKey: string, removedKeys: ReadonlySet<string>): Fault | undefined {
  if (!removedKeys.has(oldKey)) return undefined;
  const outcome = `${describe({ kind: holder.kind, key: oldKey })} is removed, not renamed`;
  const hint = "choose a name that has not been used; if this is meant, remove the annotation";
  if (!holder.pruned) return { message: `${outcome}: ${describe(holder)} already exists`, hint };
  const effect = isTag(holder.kind) ? ", and files tagged with it become readable again" : "";
  return { message: `${outcome}: the pruned ${describe(holder)} comes back in its place${effect}`, hint };
}

const namesIn = memoize((keys: ReadonlySet<string>) => [...keys].map(lastName));

function misspelt(desired: Desired, oldKey: string, removedKeys: ReadonlySet<string>): Fault | undefined {
  const intended = closest(lastName(oldKey), namesIn(removedKeys));
  if (intended === undefined) return undefined;
  return {
    message: `${describe(desired)} is created, not renamed: there is no ${describe({ kind: desired.kind, key: oldKey })}`,
    hint: `did you mean "${intended}"? For a move between namespaces, give the whole old FQN`,
  };
}
