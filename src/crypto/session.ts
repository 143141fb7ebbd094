import { deriveKey, seal } from "./aes.ts";
import { readPublicInfo, writePublicInfo } from "./key-info.ts";
import { generateKeyPair, importPrivateKey } from "./keys.ts";
import { agreeWithEphemeralKey, type CurveAlgorithm, checkedPoint, curves, isCurveAlgorithm } from "./suites/curves.ts";
import { openRsaPublic, wrapWithRsa } from "./suites/rsa.ts";
import { KeyFormatError } from "./types.ts";

const rsaBits = { min: 2048, max: 8192 };

/** The server's side of one rewrap. */
export interface SessionWrapper {
  /** Our ephemeral key, one for the whole reply; empty for an RSA client. */
  readonly sessionPublicKey: string;
  wrap(dataKey: Uint8Array): Uint8Array;
}

/** The client's side. */
export interface SessionKey {
  readonly publicPem: string;
  unwrap(wrappedKey: Uint8Array, sessionPublicKey: string): Promise<Buffer | undefined>;
}

/** A client keeps its key for many rewraps, and preparing an RSA key costs more than encrypting to it. */
const rsaSessions = new Map<string, SessionWrapper>();
const remembered = { sessions: 256, pemLength: 2048 };

/** Throws `KeyFormatError` unless the client's key is RSA or EC. */
export function openSession(clientPublicPem: string): SessionWrapper {
  const known = rsaSessions.get(clientPublicPem);
  if (known) return known;
  const { scheme, key } = readPublicInfo(clientPublicPem);
  if (scheme === "rsa") {
    const session = rsaSession(key);
    if (rsaSessions.size >= remembered.sessions) rsaSessions.clear();
    if (clientPublicPem.length <= remembered.pemLength) rsaSessions.set(clientPublicPem, session);
    return session;
  }
  if (!isCurveAlgorithm(scheme)) throw new KeyFormatError(`a session key is RSA or EC, not ${scheme}`);
  const { ephemeralPoint, secret } = agreeWithEphemeralKey(curves[scheme], checkedPoint(curves[scheme], key));
  const sessionKey = deriveKey(secret);
  return {
    sessionPublicKey: writePublicInfo({ scheme, key: ephemeralPoint }),
    wrap: (dataKey) => seal(sessionKey, dataKey),
  };
}

function rsaSession(pkcs1: Buffer): SessionWrapper {
  const { bits, key } = openRsaPublic(pkcs1);
  if (bits < rsaBits.min || bits > rsaBits.max) {
    throw new KeyFormatError(`the RSA key has ${bits} bits, outside ${rsaBits.min} to ${rsaBits.max}`);
  }
  return { sessionPublicKey: "", wrap: (dataKey) => wrapWithRsa(key, dataKey).wrappedKey };
}

export async function generateSessionKey(algorithm: "rsa:2048" | CurveAlgorithm): Promise<SessionKey> {
  const { publicPem, unwrap } = await importPrivateKey((await generateKeyPair(algorithm)).privatePem);
  const type = isCurveAlgorithm(algorithm) ? "ec-wrapped" : "wrapped";
  return { publicPem, unwrap: (wrappedKey, ephemeralPublicKey) => unwrap({ type, wrappedKey, ephemeralPublicKey }) };
}
