import type { Desired } from "../model/objects.ts";
import { Declaring, type Gathered, type Resolution } from "./declaring.ts";
import type { ManifestKind } from "./kinds/manifest-kind.ts";
import { checkObjectCount } from "./limits.ts";
import type { Manifest } from "./parse.ts";

/** What each faultless document came to last time, so that an edit costs little more than its own documents. */
const earlier = new WeakMap<
  Manifest,
  { readonly objects: readonly Desired[]; readonly resolutions: readonly Resolution[] }
>();

/** Adds one document's objects to those gathered. */
export function declare(definition: ManifestKind, manifest: Manifest, gathered: Gathered): void {
  if (declareAsBefore(manifest, gathered)) return;
  const { document, origin } = manifest;
  const [objectCount, problemCount] = [gathered.objects.length, gathered.problems.count];
  const declaring = new Declaring(document.metadata, origin, gathered);
  definition.declare(document.spec ?? {}, declaring);
  if (declaring.resolutions && gathered.problems.count === problemCount) {
    earlier.set(manifest, { objects: gathered.objects.slice(objectCount), resolutions: declaring.resolutions.slice() });
  }
}

function declareAsBefore(manifest: Manifest, { catalog, objects }: Gathered): boolean {
  const last = earlier.get(manifest);
  if (!last?.resolutions.every(({ kind, keys, found }) => catalog.find(kind, keys) === found)) return false;
  if (last.objects.some(({ kind, key }) => catalog.get(kind, key))) return false;
  for (const object of last.objects) {
    catalog.add(object);
    checkObjectCount(objects.push(object));
  }
  return true;
}
