import { builtinFault, Fault } from "../errors.ts";
import { lazy } from "../lazy.ts";
import { charge } from "../limits.ts";
import { type Builtins, builtin } from "./builtin.ts";
import { bytes } from "./encoding.ts";

export const nodeCrypto = lazy<typeof import("node:crypto")>("node:crypto");

const STEPS_PER_HASH = 40;
/** Reading a key, or making or checking a signature with it. */
const STEPS_PER_KEY_OPERATION = 10_000;

/** Runs a library's operation on untrusted keys or certificates, and makes its failure the built-in's. */
export function keyOperation<Result>(what: string, operation: () => Result): Result {
  charge(STEPS_PER_KEY_OPERATION);
  try {
    return operation();
  } catch (error) {
    throw error instanceof Fault ? error : builtinFault(`cannot ${what}: ${(error as Error).message}`);
  }
}

export function hmac(hash: string, key: Buffer, message: Buffer): Buffer {
  charge(STEPS_PER_HASH);
  return nodeCrypto().createHmac(hash, key).update(message).digest();
}

export const equalInConstantTime = (left: Buffer, right: Buffer): boolean =>
  left.length === right.length && nodeCrypto().timingSafeEqual(left, right);

const digests = ["md5", "sha1", "sha256"].map((hash) => [
  `crypto.${hash}`,
  builtin([bytes], (data) => {
    charge(STEPS_PER_HASH);
    return nodeCrypto().createHash(hash).update(data).digest("hex");
  }),
]);

const macs = ["md5", "sha1", "sha256", "sha512"].map((hash) => [
  `crypto.hmac.${hash}`,
  builtin([bytes, bytes], (message, key) => hmac(hash, key, message).toString("hex")),
]);

export const crypto: Builtins = {
  ...Object.fromEntries([...digests, ...macs]),
  "crypto.hmac.equal": builtin([bytes, bytes], equalInConstantTime),
};
