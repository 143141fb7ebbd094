import { createPublicKey, generateKeyPairSync } from "node:crypto";
import {
  generateKeyPair,
  importPrivateKey,
  importPublicKey,
  KeyFormatError,
  normalPrivatePem,
} from "../crypto/index.ts";
import type { Algorithm } from "../model/enums.ts";
import { TdfopsError } from "../model/errors.ts";
import type { SecretRef } from "../model/kinds/keys.ts";
import { describe, type Stored } from "../model/objects.ts";
import { readSigningKey } from "./bundle.ts";
import type { AnyKey } from "./keyring.ts";
import type { ReadSecret } from "./secrets.ts";

/** A key before it is sealed. A symmetric one has no public half. */
export interface PlainKey {
  readonly plaintext: Buffer;
  readonly publicPem?: string;
}

const SYMMETRIC_KEY_BYTES = 32;

export const secretOf = (key: AnyKey): SecretRef | undefined =>
  key.kind === "KasKey" ? key.spec.privateKey : key.spec.material;

/** Says which key, and which of its inputs, a format error is about. */
export async function reading<T>(key: AnyKey, input: string, read: () => T | Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof KeyFormatError)) throw error;
    throw new TdfopsError("invalid_argument", `${describe(key)} cannot use ${input}: ${error.message}`);
  }
}

/**
 * `model` and `crypto` may not import each other, so each lists the algorithms. The compiler proves that they agree: here,
 * that the model has all of crypto's, and in `generatedKey` the reverse.
 */
export function ofItsAlgorithm<T extends { readonly algorithm: Algorithm }>({ spec }: Stored<"KasKey">, half: T): T {
  if (half.algorithm !== spec.algorithm) throw new KeyFormatError(`it is ${half.algorithm}, not ${spec.algorithm}`);
  return half;
}

export async function statedPublicPem(key: Stored<"KasKey">, readSecret: ReadSecret): Promise<string | undefined> {
  const { publicKey } = key.spec;
  if (publicKey === undefined) return undefined;
  const pem = typeof publicKey === "string" ? publicKey : await readSecret(publicKey);
  return reading(key, "its publicKey", async () => ofItsAlgorithm(key, await importPublicKey(pem)).pem);
}

export async function suppliedKey(key: AnyKey, secret: SecretRef, readSecret: ReadSecret): Promise<PlainKey> {
  const text = await readSecret(secret);
  return reading(key, `the secret "${secret.secret}"`, async () => {
    if (key.kind === "PlatformKey") return key.spec.purpose === "audit-export" ? symmetricKey(text) : signingKey(text);
    const { publicPem } = ofItsAlgorithm(key, await importPrivateKey(text));
    return { plaintext: Buffer.from(normalPrivatePem(text)), publicPem };
  });
}

export async function generatedKey(key: AnyKey): Promise<PlainKey> {
  if (key.kind === "PlatformKey") {
    return signingKey(generateKeyPairSync("ed25519").privateKey.export({ type: "pkcs8", format: "pem" }).toString());
  }
  const { privatePem, publicPem } = await generateKeyPair(key.spec.algorithm);
  return { plaintext: Buffer.from(privatePem), publicPem };
}

export function symmetricKey(text: string): PlainKey {
  const encoding = /^[0-9a-f]+$/i.test(text) ? "hex" : /^[\w+/-]+=*$/.test(text) ? "base64" : undefined;
  const plaintext = encoding && Buffer.from(text, encoding);
  if (plaintext?.length === SYMMETRIC_KEY_BYTES) return { plaintext };
  throw new KeyFormatError("it must be 32 bytes as hex or base64, as from `openssl rand -hex 32`");
}

function signingKey(pem: string): PlainKey {
  const { key } = readSigningKey(pem, "private");
  return {
    plaintext: Buffer.from(key.export({ type: "pkcs8", format: "pem" })),
    publicPem: createPublicKey(key).export({ type: "spki", format: "pem" }).toString(),
  };
}
