import type { JsonWebKey, KeyObject } from "node:crypto";
import { builtinFault } from "../../errors.ts";
import { keyOperation, nodeCrypto } from "../crypto.ts";
import type { PemBlock } from "./pem.ts";

const PRIVATE_KEY_ENCODINGS = new Map<string, "pkcs1" | "pkcs8" | "sec1">([
  ["RSA PRIVATE KEY", "pkcs1"],
  ["PRIVATE KEY", "pkcs8"],
  ["EC PRIVATE KEY", "sec1"],
  ["", "pkcs8"],
]);

/** Blocks of other kinds are passed over. */
export const privateKeys = (blocks: readonly PemBlock[]): KeyObject[] =>
  blocks.flatMap(({ label, der }) => {
    const type = PRIVATE_KEY_ENCODINGS.get(label);
    if (!type) return [];
    return keyOperation("read the private key", () => nodeCrypto().createPrivateKey({ key: der, format: "der", type }));
  });

export function firstPrivateKey(blocks: readonly PemBlock[]): KeyObject {
  const [key] = privateKeys(blocks);
  if (!key) throw builtinFault("no private key found");
  return key;
}

export const exportJwk = (key: KeyObject): JsonWebKey =>
  keyOperation("export the key", () => key.export({ format: "jwk" }));

const decoded = (text = ""): Buffer => Buffer.from(text, "base64url");
export const unsigned = (bytes: Buffer): bigint => BigInt(`0x0${bytes.toString("hex")}`);
const integer = (text?: string): bigint => unsigned(decoded(text));

/** A public or private key, as Go's own types appear in JSON. */
export function describeKey(key: KeyObject): unknown {
  const { kty, n, e, d, p, q, dp, dq, qi, x, y } = exportJwk(key);
  if (kty === "OKP") return Buffer.concat([decoded(d), decoded(x)]).toString("base64");
  const open = kty === "RSA" ? { N: integer(n), E: integer(e) } : { Curve: {}, X: integer(x), Y: integer(y) };
  if (d === undefined) return open;
  const precomputed = { Dp: integer(dp), Dq: integer(dq), Qinv: integer(qi), CRTValues: [] };
  return {
    ...open,
    D: integer(d),
    ...(kty === "RSA" && { Primes: [integer(p), integer(q)], Precomputed: precomputed }),
  };
}
