import { generateKeyPairSync, randomBytes, randomUUID } from "node:crypto";
import { jwtVerify } from "jose";
import { seal, unseal } from "../../../src/crypto/index.ts";
import { crc32c } from "../../../src/keys/providers/gcp-integrity.ts";
import { bytes, oaepSha1, startService } from "./service.ts";

const RING = "projects/p1/locations/global/keyRings/ring";
const account = generateKeyPairSync("rsa", { modulusLength: 2048 });
const failure = (code, status, message = "The request failed.") => [code, { error: { code, status, message } }];
const checksummed = (field, data) => ({ [field]: data.toString("base64"), [`${field}Crc32c`]: crc32c(data) });
const decrypted = (plaintext, more = {}) =>
  plaintext ? [200, { ...checksummed("plaintext", plaintext), ...more }] : failure(400, "INVALID_ARGUMENT");

function create(keys, id, { purpose, versionTemplate }) {
  const [, bits] = /^RSA_DECRYPT_OAEP_(2048|4096)_SHA1$/.exec(versionTemplate.algorithm) ?? [];
  if (keys.has(id)) return failure(409, "ALREADY_EXISTS");
  if (!/^[\w-]{1,63}$/.test(id) || purpose !== (bits ? "ASYMMETRIC_DECRYPT" : "ENCRYPT_DECRYPT")) {
    return failure(400, "INVALID_ARGUMENT");
  }
  const pair = bits && { ...generateKeyPairSync("rsa", { modulusLength: Number(bits) }), pendingPolls: 1 };
  keys.set(id, pair ?? { secret: randomBytes(32), pendingPolls: 0 });
  return [200, { name: `${RING}/cryptoKeys/${id}`, purpose }];
}

function use(key, id, operation, input) {
  const name = `${RING}/cryptoKeys/${id}/cryptoKeyVersions/1`;
  if (operation === "GET ") return [200, {}];
  if (operation === "GET /cryptoKeyVersions/1")
    return [200, { state: key.pendingPolls-- > 0 ? "PENDING_GENERATION" : "ENABLED" }];
  if (key.pendingPolls > 0 || key.isDisabled) return failure(400, "FAILED_PRECONDITION");
  const field = input.plaintext ? "plaintext" : "ciphertext";
  const checksum = input[`${field}Crc32c`];
  if (checksum && checksum !== crc32c(bytes(input[field]))) {
    return failure(400, "INVALID_ARGUMENT", `The checksum in ${field}_crc32c does not match.`);
  }
  switch (operation) {
    case "POST :encrypt": {
      const sealed = checksummed("ciphertext", seal(key.secret, bytes(input.plaintext)));
      return [200, { name, ...sealed, verifiedPlaintextCrc32c: Boolean(checksum) }];
    }
    case "POST :decrypt":
      return decrypted(unseal(key.secret, bytes(input.ciphertext)));
    case "GET /cryptoKeyVersions/1/publicKey": {
      const pem = key.publicKey.export({ type: "spki", format: "pem" });
      return [200, { name, pem, pemCrc32c: crc32c(Buffer.from(pem)) }];
    }
    case "POST /cryptoKeyVersions/1:asymmetricDecrypt":
      return decrypted(oaepSha1(key.privateKey, bytes(input.ciphertext)), {
        verifiedCiphertextCrc32c: Boolean(checksum),
      });
    default:
      return failure(404, "NOT_FOUND");
  }
}

/** Cloud KMS after its published API definition, with Google's token endpoint and the metadata server's. */
export async function gcp() {
  const tokens = new Set();
  function grant() {
    const token = `ya29.${randomUUID()}`;
    tokens.add(token);
    return [200, { access_token: token, expires_in: 3599, token_type: "Bearer" }];
  }
  const service = await startService(async ({ method, url, headers, body }, { keys }) => {
    if (url === "/computeMetadata/v1/instance/service-accounts/default/token") {
      return headers["metadata-flavor"] === "Google" ? grant() : [403];
    }
    if (url === "/token") {
      const expected = {
        issuer: "kas@p1.iam.gserviceaccount.com",
        audience: `${service.url}/token`,
        requiredClaims: ["scope", "exp", "iat"],
      };
      const assertion = new URLSearchParams(body).get("assertion");
      return jwtVerify(assertion, account.publicKey, expected).then(grant, () => [400, { error: "invalid_grant" }]);
    }
    if (!tokens.has(headers.authorization?.replace("Bearer ", ""))) return failure(401, "UNAUTHENTICATED");
    const [, created, id, rest] =
      new RegExp(`^/v1/${RING}/cryptoKeys(?:\\?cryptoKeyId=(.*)|/([\\w-]+)(.*))$`).exec(url) ?? [];
    const input = JSON.parse(body || "{}");
    if (created) return create(keys, created, input);
    return keys.has(id) ? use(keys.get(id), id, `${method} ${rest}`, input) : failure(404, "NOT_FOUND");
  });
  const keyFile = {
    type: "service_account",
    client_email: "kas@p1.iam.gserviceaccount.com",
    private_key_id: "planted-id",
    private_key: account.privateKey.export({ type: "pkcs8", format: "pem" }),
    token_uri: `${service.url}/token`,
  };
  return Object.assign(service, {
    tokens,
    spec: { type: "gcp-kms", address: service.url, keyRing: RING, credentials: { secret: "account" } },
    secrets: { "secrets/account": JSON.stringify(keyFile) },
    throttled: failure(429, "RESOURCE_EXHAUSTED"),
  });
}
