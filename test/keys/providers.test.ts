import { generateKeyPairSync, randomBytes } from "node:crypto";
import { sql } from "kysely";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { generateKeyPair, seal } from "../../src/crypto/index.ts";
import { crc32c } from "../../src/keys/providers/gcp-integrity.ts";
import { workspace } from "../support/cli.ts";
import { manifest } from "../support/manifests.ts";
import { aws } from "./services/aws.ts";
import { gcp } from "./services/gcp.ts";
import { startService } from "./services/service.ts";
import { vault } from "./services/vault.ts";
import { damaged, key, keyServer, policy, RED, REGISTRY, storeBytes } from "./support.ts";

const LOCAL = { algorithm: "hpqt:xwing" };
const REMOTE_RSA = { algorithm: "rsa:2048", mode: "REMOTE" };

async function setUp(start, spec, options = {}) {
  const service = await start();
  const space = workspace(service.secrets);
  const restart = (more = {}) => keyServer(space, { allowedProviders: [`${service.url}/`], ...options, ...more });
  const documentsWith = (changes = {}, settings = {}) => [
    policy(),
    manifest("KeyProvider", "p", { ...service.spec, ...settings }),
    key("plain", { base: true }),
    key("k1", { provider: "p", protects: [RED], ...spec, ...changes }),
  ];
  return { service, space, restart, documentsWith, server: await restart() };
}

describe.each([
  ["Vault, LOCAL", vault, LOCAL],
  ["Google, LOCAL", gcp, LOCAL],
  ["Google, REMOTE RSA", gcp, REMOTE_RSA],
  ["AWS, LOCAL", aws, LOCAL],
  ["AWS, REMOTE RSA", aws, REMOTE_RSA],
  ["AWS, REMOTE EC", aws, { algorithm: "ec:secp384r1", mode: "REMOTE" }],
])("%s", (_, start, spec) => {
  test("a file opens after a restart and through throttling, and a damaged one is tampering", async () => {
    const { service, space, server, restart, documentsWith } = await setUp(start, spec);
    await server.apply(documentsWith());
    const file = await server.encrypt();
    const restarted = await restart();
    let refusals = 2;
    service.interfere = () => (refusals-- > 0 ? service.throttled : undefined);
    expect([await restarted.read(file), await restarted.read(await damaged(file))]).toEqual(["plans", "tampered"]);
    expect(refusals).toBeLessThan(0);
    expect(storeBytes(space) + restarted.log).not.toContain("planted-id");
  });

  test("down or hanging, it fails only its own keys, as unavailable, and works again afterwards", async () => {
    const { service, server, restart, documentsWith } = await setUp(start, spec);
    await server.apply(documentsWith());
    const [file, unaffected] = [await server.encrypt(), await server.encrypt([])];
    const impatient = await restart({ providerTimeoutMs: 250 });
    const echo = [400, { __type: "DisabledException", message: "bad request planted-id", errors: ["planted-id"] }];
    for (const fault of [new Promise(() => {}), [503, {}], echo]) {
      service.interfere = () => fault;
      expect([await impatient.read(file), await impatient.read(unaffected)]).toEqual(["unreachable", "plans"]);
    }
    expect(impatient.log.join()).toContain("did not answer within 0.25 s");
    expect(impatient.log.join()).not.toContain("planted-id");
    service.interfere = undefined;
    await expect.poll(() => impatient.read(file), { timeout: 30_000 }).toBe("plans");
    expect(impatient.strayCalls).toEqual([]);
  });

  test("a commit that fails after the provider made its key leaves one key, not two", async () => {
    const { service, server, restart, documentsWith } = await setUp(start, spec);
    const { db } = server.platform.store;
    await sql`create trigger crash before insert on revisions begin select raise(abort, 'crash'); end`.execute(db);
    await expect(server.apply(documentsWith())).rejects.toThrow();
    expect(service.keys.size).toBe(1);
    await sql`drop trigger crash`.execute(db);
    await (await restart()).apply(documentsWith());
    expect(service.keys.size).toBe(1);
  });
});

test.each([vault, gcp, aws])(
  "a provider is contacted neither by a plan, nor unless it is allowed (%#)",
  async (start) => {
    const { service, server, documentsWith } = await setUp(start, LOCAL, {
      allowedProviders: ["https://other.invalid"],
    });
    expect((await server.plan(documentsWith())).changes).not.toEqual([]);
    await expect(server.apply(documentsWith())).rejects.toThrow(`${service.url} is not allowed by --allow-provider`);
    expect(service.requests).toEqual([]);
  },
);

test("a redirect takes no token elsewhere", async () => {
  const { service, server, documentsWith } = await setUp(vault, LOCAL);
  const elsewhere = await startService(() => [200, {}]);
  service.interfere = ({ url }) => [307, {}, { location: elsewhere.url + url }];
  await expect(server.apply(documentsWith())).rejects.toThrow("it redirects");
  expect(elsewhere.requests).toEqual([]);
});

test.each([vault, gcp])("a token is kept, and replaced once it has expired (%#)", async (start) => {
  const { service, server, documentsWith } = await setUp(start, LOCAL);
  await server.apply(documentsWith());
  expect(service.tokens.size).toBe(1);
  service.tokens.clear();
  expect(await server.read(await server.encrypt())).toBe("plans");
});

test("a key shows its provider's settings to administrators alone", async () => {
  const { service, server, documentsWith } = await setUp(vault, LOCAL);
  await server.apply(documentsWith());
  async function providersShownTo(as) {
    const { kasKey } = await server.ok(`${REGISTRY}/GetKey`, { id: server.stored("k1").id }, { as });
    const { kasKeys } = await server.ok(`${REGISTRY}/ListKeys`, {}, { as });
    return [kasKey, ...kasKeys].flatMap(({ key }) => key.providerConfig ?? []);
  }
  const addressIn = ({ configJson }) => configJson && JSON.parse(atob(configJson)).address;
  expect((await providersShownTo("opentdf")).map(addressIn)).toEqual([service.url, service.url]);
  expect((await providersShownTo("alice")).map(addressIn)).toEqual([undefined, undefined]);
});

test("a Vault token that an agent renews is read anew", async () => {
  const { service, space, server, documentsWith } = await setUp(vault, LOCAL);
  const useToken = (token) => {
    service.tokens.clear();
    service.tokens.add(token);
    space.write({ "secrets/token": `${token}\n` });
  };
  useToken("first");
  await server.apply(documentsWith({}, { roleId: undefined, secretId: undefined, token: { secret: "token" } }));
  useToken("second");
  expect(await server.read(await server.encrypt())).toBe("plans");
});

test("without credentials, Google's token comes from the metadata server that the environment names", async () => {
  const { service, server, documentsWith } = await setUp(gcp, LOCAL);
  vi.stubEnv("GCE_METADATA_HOST", new URL(service.url).host);
  onTestFinished(() => vi.unstubAllEnvs());
  await server.apply(documentsWith({}, { credentials: undefined }));
  expect(service.requests[0].url).toContain("/computeMetadata/");
});

test("an AWS key that a crash left without its alias is found again", async () => {
  const { service, server, documentsWith } = await setUp(aws, REMOTE_RSA);
  service.keys.set("unrelated", { KeyId: "unrelated" });
  service.interfere = ({ headers }) =>
    headers["x-amz-target"].endsWith("CreateAlias") ? [400, { __type: "Crash" }] : undefined;
  await expect(server.apply(documentsWith())).rejects.toThrow("Crash");
  service.interfere = undefined;
  await server.apply(documentsWith());
  expect(service.keys.size).toBe(2);
});

test.each([LOCAL, REMOTE_RSA])("a new AWS key that each operation misses at first is waited for (%#)", async (spec) => {
  const { service, server, documentsWith } = await setUp(aws, spec);
  const lagging = new Set(["CreateAlias", "Encrypt", "Decrypt", "GetPublicKey"]);
  service.interfere = ({ headers }) =>
    lagging.delete(headers["x-amz-target"].split(".")[1]) ? [400, { __type: "NotFoundException" }] : undefined;
  await server.apply(documentsWith());
  expect([await server.read(await server.encrypt()), lagging.size]).toEqual(["plans", 1]);
});

test("Google's checksum has the standard check value of CRC-32C", () => {
  expect(crc32c(Buffer.from("123456789"))).toBe(String(0xe3069283));
});

test("damage on the way to or from Google is tried again, and is never a tampered file", async () => {
  const { service, server, documentsWith } = await setUp(gcp, REMOTE_RSA);
  await server.apply(documentsWith());
  const file = await server.encrypt();
  const damageRequest = (request) => {
    request.body = JSON.stringify({ ...JSON.parse(request.body), ciphertext: btoa("other") });
  };
  const damageAnswer = () => [200, { plaintext: randomBytes(32).toString("base64"), plaintextCrc32c: "1" }];
  const faults = [damageRequest, damageAnswer];
  service.interfere = (request) => faults.shift()?.(request);
  expect([await server.read(file), faults]).toEqual(["plans", []]);
  service.interfere = damageAnswer;
  expect(await server.read(file)).toBe("unreachable");
  expect(server.log.join()).toContain("damaged on the way");
});

const toOtherKey = (request) =>
  Object.assign(request, { url: request.url.replace(/(cryptoKeys\/[\w-]+)/, "$1-other") });
const withoutChecksum = (request) => Object.assign(request, { body: request.body.replace(/,"\w+Crc32c":"\d+"/, "") });

test.each([
  [":encrypt", toOtherKey, LOCAL],
  ["/publicKey", toOtherKey, REMOTE_RSA],
  [":encrypt", withoutChecksum, LOCAL],
  [":asymmetricDecrypt", withoutChecksum, REMOTE_RSA],
])("Google's answer to %s is refused if it shows another key, or a lost checksum (%#)", async (call, damage, spec) => {
  const { service, server, documentsWith } = await setUp(gcp, spec);
  service.keys.set("tdfops-sealing-other", { secret: randomBytes(32) });
  service.keys.set("tdfops-key-k1-other", generateKeyPairSync("rsa", { modulusLength: 2048 }));
  service.interfere = (request) => void (request.url.endsWith(call) && damage(request));
  await expect(server.apply(documentsWith())).rejects.toThrow("damaged on the way");
  expect(service.requests.filter(({ url }) => url.endsWith(call))).toHaveLength(3);
});

const TOO_OLD = [400, { errors: ["ciphertext or signature version is disallowed by policy (too old)"] }];

test.each([
  ["version is not enabled", gcp, ({ keys }) => Object.assign(keys.get("tdfops-sealing"), { isDisabled: true })],
  ["has no such key", vault, ({ keys }) => keys.clear()],
  [
    "min_decryption_version",
    vault,
    (service) => Object.assign(service, { interfere: ({ url }) => (url.includes("/decrypt/") ? TOO_OLD : undefined) }),
  ],
])("the log says why a provider's key is out of use: %s", async (reason, start, retire) => {
  const { service, server, restart, documentsWith } = await setUp(start, LOCAL);
  await server.apply(documentsWith());
  const file = await server.encrypt();
  retire(service);
  const restarted = await restart();
  expect(await restarted.read(file)).toBe("unreachable");
  expect(restarted.log.join()).toContain(reason);
});

test("a REMOTE key that was swapped in the provider is an outage, not a tampered file", async () => {
  const { service, server, documentsWith } = await setUp(gcp, REMOTE_RSA);
  await server.apply(documentsWith());
  const file = await server.encrypt();
  service.keys.set("tdfops-key-k1", generateKeyPairSync("rsa", { modulusLength: 2048 }));
  expect(await server.read(file)).toBe("unreachable");
});

test("a providerKey must exist, and is then used as it is", async () => {
  const { service, server, documentsWith } = await setUp(gcp, { ...REMOTE_RSA, providerKey: "ours" });
  await expect(server.apply(documentsWith())).rejects.toThrow('key provider "p" has no key "ours"');
  const pair = generateKeyPairSync("rsa", { modulusLength: 2048 });
  service.keys.set("ours", pair);
  await server.apply(documentsWith());
  expect(server.stored("k1").publicPem).toBe(pair.publicKey.export({ type: "spki", format: "pem" }));
});

test("a key moves from the root key to a provider and back, and its provider stays while it is needed", async () => {
  const { service, server, restart, documentsWith } = await setUp(vault, LOCAL);
  await server.apply(documentsWith({ provider: undefined }));
  const file = await server.encrypt();
  await server.apply(documentsWith());
  expect(await (await restart({ allowedProviders: [] })).read(file)).toBe("unreachable");

  const withoutEither = await server.plan([policy(), key("plain", { base: true })]);
  expect(withoutEither.diagnostics.map(({ code }) => code)).toContain("kept-in-use");
  await server.apply(documentsWith({ provider: undefined }));
  service.keys.clear();
  expect(await (await restart()).read(file)).toBe("plans");
});

test("a key that the API brings, sealed by a provider, unwraps", async () => {
  const { service, server, documentsWith } = await setUp(vault, LOCAL);
  await server.apply(documentsWith().slice(0, 2));
  const { publicPem, privatePem } = await generateKeyPair("ec:secp256r1");
  service.keys.set("theirs", randomBytes(32));
  const ciphertext = `vault:v1:${seal(service.keys.get("theirs"), Buffer.from(privatePem)).toString("base64")}`;
  const snapshot = server.platform.policy.current();
  await server.ok(`${REGISTRY}/CreateKey`, {
    kasId: snapshot.get("KeyAccessServer", "main").id,
    providerConfigId: snapshot.get("KeyProvider", "p").id,
    keyId: "given",
    keyAlgorithm: "ALGORITHM_EC_P256",
    keyMode: "KEY_MODE_PROVIDER_ROOT_KEY",
    publicKeyCtx: { pem: btoa(publicPem) },
    privateKeyCtx: { keyId: "theirs", wrappedKey: btoa(ciphertext) },
  });
  expect(await server.read(await server.encrypt())).toBe("plans");
});
