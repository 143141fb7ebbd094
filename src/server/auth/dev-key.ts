import { createPrivateKey, generateKeyPairSync, type KeyObject } from "node:crypto";
import { readSecretFile } from "../../keys/secret-file.ts";

export function generateDevKey(): KeyObject {
  return generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey;
}

/** The dev issuer's signing key, made on first use and kept in `file` so that tokens survive a restart. */
export function loadDevKey(file: string): KeyObject {
  const pem = readSecretFile(file, () => generateDevKey().export({ type: "pkcs8", format: "pem" }).toString());
  try {
    const key = createPrivateKey(pem);
    if (key.asymmetricKeyDetails?.namedCurve === "prime256v1") return key;
  } catch {
    // Reported below, in the same words as a key of another kind.
  }
  throw new Error(`${file} does not hold a P-256 private key; delete it to get a new one`);
}
