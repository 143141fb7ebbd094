import { createHmac, randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { seal, unseal } from "../crypto/index.ts";
import { TdfopsError } from "../model/errors.ts";
import { readSecretFile } from "./secret-file.ts";

export const ROOT_KEY_HINT = "set TDFOPS_ROOT_KEY to 64 hex digits, as from `openssl rand -hex 32`, or pass --dev";

function bytesOf(hex: string, origin: string): Buffer {
  if (/^[0-9a-f]{64}$/i.test(hex.trim())) return Buffer.from(hex.trim(), "hex");
  const hint = "make one with `openssl rand -hex 32`";
  throw new TdfopsError("invalid_argument", `the root key in ${origin} must be 64 hex digits`, { hint });
}

/** Seals every private key in the store. Its bytes are private, so that no log or error can print them. */
export class RootKey {
  /** Where it came from, for messages. */
  readonly origin: string;
  /** The key that a rotation moves to. A process that has both works before the rotation and after it. */
  readonly successor: RootKey | undefined;
  #material: Buffer | (() => string);

  /** `hex` may be a function that makes the key, which is called on first use. */
  constructor(hex: string | (() => string), origin: string, successor?: RootKey) {
    this.origin = origin;
    this.successor = successor;
    this.#material = typeof hex === "string" ? bytesOf(hex, origin) : hex;
  }

  get isMade(): boolean {
    return typeof this.#material !== "function";
  }

  get #bytes(): Buffer {
    if (typeof this.#material === "function") this.#material = bytesOf(this.#material(), this.origin);
    return this.#material;
  }

  /** Stored, to tell a wrong key before it seals anything. It reveals nothing of the key. */
  get checkValue(): string {
    return createHmac("sha256", this.#bytes).update("tdfops root key check").digest("hex");
  }

  /** Base64, in the form that stock OpenTDF gives its sealed keys. */
  seal(plaintext: Buffer): string {
    return seal(this.#bytes, plaintext).toString("base64");
  }

  /** Opens what this key or its successor sealed. */
  unseal(sealed: string): Buffer | undefined {
    return unseal(this.#bytes, Buffer.from(sealed, "base64")) ?? this.successor?.unseal(sealed);
  }
}

export function requireRootKey(rootKey: RootKey | undefined, user: string): RootKey {
  if (rootKey) return rootKey;
  throw new TdfopsError("failed_precondition", `${user} needs the root key`, { hint: ROOT_KEY_HINT });
}

/** The key that `--dev` keeps in a file. With `create`, a missing one is made, though not before it is used. */
export function devRootKey(file: string, create: boolean, successor?: RootKey): RootKey | undefined {
  const read = (): string => readSecretFile(file, () => `${randomBytes(32).toString("hex")}\n`);
  if (existsSync(file)) return new RootKey(read(), file, successor);
  return create ? new RootKey(read, file, successor) : undefined;
}
