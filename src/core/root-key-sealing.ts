import type { Materials } from "../keys/provision.ts";
import { type RootKey, requireRootKey } from "../keys/root-key.ts";
import { TdfopsError } from "../model/errors.ts";
import { deleteKeyMaterial, writeKeyMaterial } from "../store/key-material.ts";
import type { Database } from "../store/schema.ts";
import { readSetting, writeSetting } from "../store/settings.ts";

export const CHECK_SETTING = "root-key-check";

/** Whichever of a key and its successor the store's keys are sealed under. Throws if it is neither. */
export async function rootKeyInUse(db: Database, rootKey: RootKey): Promise<RootKey> {
  const checkValue = (await readSetting(db, CHECK_SETTING)) ?? rootKey.checkValue;
  // A key that is yet to be made cannot be the store's, and trying it would leave its file behind.
  const inUse = rootKey.isMade && [rootKey, rootKey.successor].find((key) => key?.checkValue === checkValue);
  if (inUse) return inUse;
  const fault = rootKey.isMade
    ? `the root key in ${rootKey.origin} is not the one that this store uses`
    : `this store already has a root key, which is in neither TDFOPS_ROOT_KEY nor ${rootKey.origin}`;
  const hint = "set TDFOPS_ROOT_KEY to the key that it was first used with, or last rotated to; nothing was changed";
  throw new TdfopsError("failed_precondition", fault, { hint });
}

/** Seals inside the write transaction, so that nothing is sealed under a root key that a rotation has retired. */
export async function storeMaterials(
  transaction: Database,
  materials: Materials,
  rootKey: RootKey | undefined,
): Promise<void> {
  for (const [id, material] of materials) {
    if (material === "none") await deleteKeyMaterial(transaction, id);
    else if ("sealed" in material) await writeKeyMaterial(transaction, id, material.sealed);
    else {
      const inUse = await rootKeyInUse(transaction, requireRootKey(rootKey, "a new key"));
      await writeSetting(transaction, CHECK_SETTING, inUse.checkValue);
      await writeKeyMaterial(transaction, id, inUse.seal(material.plaintext));
    }
  }
}
