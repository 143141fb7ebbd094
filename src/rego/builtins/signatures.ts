// JSON Web Signatures on node:crypto. jose would serve, but it is asynchronous and evaluation is not.

import type { JsonWebKey, KeyObject, SignKeyObjectInput } from "node:crypto";
import { builtinFault } from "../errors.ts";
import { quote } from "../values/format.ts";
import { toJson } from "../values/json.ts";
import { parseJson } from "../values/json-text.ts";
import { isArray, member, type Value } from "../values/value.ts";
import { object } from "./builtin.ts";
import { equalInConstantTime, hmac, keyOperation, nodeCrypto } from "./crypto.ts";

export interface Key {
  /** A buffer is a shared secret. */
  readonly material: KeyObject | Buffer;
  readonly id?: string;
  readonly algorithm?: string;
}

export const ALGORITHMS = [
  "EdDSA",
  ...["HS", "RS", "PS", "ES"].flatMap((family) => [256, 384, 512].map((bits) => family + bits)),
];

const KEY_TYPES: Readonly<Record<string, string>> = { RS: "rsa", PS: "rsa", ES: "ec", Ed: "ed25519" };

/** The keys of a JWK, or of a set of them. */
export function readJwks(document: Value, use: "sign" | "verify"): Key[] {
  const listed = member(document, "keys");
  return (isArray(listed) ? listed : [document]).map((entry) =>
    keyOperation("read the JWK", () => {
      const key = toJson(object(entry)) as JsonWebKey & { kid?: string; alg?: string };
      const read = use === "sign" ? nodeCrypto().createPrivateKey : nodeCrypto().createPublicKey;
      const material = key.kty === "oct" ? Buffer.from(key.k as string, "base64url") : read({ key, format: "jwk" });
      return { material, id: key.kid, algorithm: key.alg };
    }),
  );
}

/** Reads a PEM certificate or public key, or JWKs. */
export function readPublicKeys(text: string): Key[] {
  const [block, label] = /-----BEGIN ([A-Z ]+)-----[^-]*-----END \1-----\r?\n?/.exec(text) ?? [];
  if (block === undefined) return readJwks(parseJson(text), "verify");
  if (!text.endsWith(block)) throw builtinFault("extra data after a PEM block");
  if (label !== "CERTIFICATE" && label !== "PUBLIC KEY") throw builtinFault("expected a certificate or a public key");
  return [{ material: keyOperation("read the PEM block", () => nodeCrypto().createPublicKey(block)) }];
}

function hashOf(algorithm: string): string | null {
  if (!ALGORITHMS.includes(algorithm)) throw builtinFault(`unknown JWS algorithm ${quote(algorithm)}`);
  return algorithm === "EdDSA" ? null : `sha${algorithm.slice(2)}`;
}

/** Undefined if the key is not of the algorithm's type. */
function keyInput(algorithm: string, key: KeyObject): SignKeyObjectInput | undefined {
  if (key.asymmetricKeyType !== KEY_TYPES[algorithm.slice(0, 2)]) return undefined;
  const padding = algorithm.startsWith("PS") ? nodeCrypto().constants.RSA_PKCS1_PSS_PADDING : undefined;
  return { key, padding, dsaEncoding: "ieee-p1363" };
}

export function sign(algorithm: string, { material }: Key, data: Buffer): Buffer {
  const hash = hashOf(algorithm);
  if (Buffer.isBuffer(material) && algorithm.startsWith("HS")) return hmac(hash as string, material, data);
  const input = Buffer.isBuffer(material) ? undefined : keyInput(algorithm, material);
  if (!input) throw builtinFault(`the key does not suit ${algorithm}`);
  const saltLength = nodeCrypto().constants.RSA_PSS_SALTLEN_DIGEST;
  return keyOperation("sign", () => nodeCrypto().sign(hash, data, { ...input, saltLength }));
}

export function verify(algorithm: string, key: Key, data: Buffer, signature: Buffer): boolean {
  if (!ALGORITHMS.includes(algorithm)) return false;
  if (Buffer.isBuffer(key.material)) {
    return algorithm.startsWith("HS") && equalInConstantTime(sign(algorithm, key, data), signature);
  }
  const input = keyInput(algorithm, key.material);
  return !!input && keyOperation("verify", () => nodeCrypto().verify(hashOf(algorithm), data, input, signature));
}
