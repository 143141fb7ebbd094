import { expect, test } from "vitest";
import { generateKeyPair } from "../../src/crypto/index.ts";
import { checkSource } from "../../src/manifest/check.ts";
import { Snapshot } from "../../src/model/snapshot.ts";
import { computePlan } from "../../src/plan/compute.ts";
import { custodyChangeOf, keyConsequencesOf } from "../../src/plan/keys/meaning.ts";
import { manifest, sourceOf } from "../support/manifests.ts";
import { key, policy, RED } from "./support.ts";

const { publicPem } = await generateKeyPair("ec:secp256r1");
const secret = { secret: "s" };
const provider = (spec) => manifest("KeyProvider", "p", spec);
const vault = (spec = {}) =>
  provider({ type: "vault-transit", address: "https://vault.invalid", token: secret, ...spec });
const gcp = provider({ type: "gcp-kms", keyRing: "projects/p/locations/global/keyRings/r" });
const remote = (spec = {}) => key("k", { provider: "p", mode: "REMOTE", ...spec });

const checked = (documents) => checkSource(sourceOf(policy(), documents));
const planFrom = (before, documents) => computePlan(checked(documents).objects, before, { owner: "default" });
const planOf = (before, after) => planFrom(planFrom(Snapshot.empty, before).after, after);

test.each([
  [[vault(), remote({ algorithm: "rsa:2048" })], "vault-transit cannot unwrap a file's rsa:2048 key"],
  [[gcp, remote()], "gcp-kms cannot unwrap a file's ec:secp256r1 key"],
  [[provider({ type: "aws-kms", region: "eu-west-1" }), remote({ algorithm: "mlkem:768" })], "cannot be REMOTE"],
  [[key("k", { mode: "REMOTE" })], "a REMOTE key needs a provider"],
  [[gcp, remote({ algorithm: "rsa:2048", privateKey: secret })], "takes no privateKey"],
  [[key("k", { privateKey: secret, rotateEvery: "1d" })], "only a key that tdfops generates can rotate"],
  [[key("k", { rotateEvery: "0d" })], "at least 1s"],
  [[key("k", { notAfter: "2031-02-30" })], "there is no such time"],
  [[key("k", { privateKey: { secret: "../etc/passwd" } })], "the name of a secret"],
  [[vault({ region: "eu-west-1" })], 'vault-transit has no setting "region"'],
  [[vault({ roleId: "r" })], "to sign in, vault-transit needs token, or roleId and secretId"],
  [[provider({ type: "pkcs11", tokenLabel: "t", pin: secret })], 'pkcs11 needs "library"'],
  [[manifest("PlatformKey", "a", { purpose: "audit-export" })], "needs material"],
  [
    [manifest("KeyAccessServer", "x", { uri: "https://x.invalid", sourceType: "EXTERNAL" }), key("k", { kas: "x" })],
    "EXTERNAL",
  ],
  [[key("a", { base: true }), key("b", { base: true })], "are both the base key"],
])("validating refuses what cannot work, and says where (%#)", (documents, message) => {
  const [error] = checked(documents).diagnostics.filter(({ severity }) => severity === "error");
  expect(error.message).toContain(message);
  expect(error.place).toBeDefined();
});

test("a replaced key may still say that it is the base", () => {
  const { diagnostics } = checked([key("a", { base: true }), key("b", { base: true, replaces: "a" })]);
  expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
});

test.each([
  ["algorithm", [key("k")], [key("k", { algorithm: "rsa:2048" })]],
  ["mode", [gcp, key("k", { algorithm: "rsa:2048" })], [gcp, remote({ algorithm: "rsa:2048" })]],
])("a plan refuses another %s under a kid", (field, before, after) => {
  expect(planOf(before, after).diagnostics).toMatchObject([
    { code: "immutable-key", message: expect.stringContaining(field) },
  ]);
});

test.each([
  [[], [key("k")], undefined],
  [[key("k")], [key("k", { status: "COMPROMISED" })], undefined],
  [[key("k")], [key("k", { rotateEvery: "1d" })], undefined],
  [[], [key("k", { privateKey: secret })], "sets supplied key"],
  [[], [key("k", { publicKey: publicPem })], "sets supplied key"],
  [[key("k")], [key("k", { base: true, protects: [RED] })], "changes base, protects"],
  [[key("k", { protects: [RED] })], [], "changes protects"],
  [[key("k", { base: true })], [key("k", { base: true, notAfter: "2020-01-01" })], "changes notAfter"],
  [[vault()], [vault({ address: "https://elsewhere.invalid" })], "changes address"],
  [[vault(), key("k")], [vault(), key("k", { provider: "p" })], "changes provider"],
  [
    [key("k", { status: "COMPROMISED" })],
    [key("k", { status: "INACTIVE" })],
    "lets more than administrators unwrap again",
  ],
  [[key("k")], [key("k", { legacy: true })], "opens files that name no kid"],
  [[], [manifest("PlatformKey", "s", { purpose: "bundle-signing", material: secret })], "sets supplied key"],
])("a change of custody is named, and no other (%#)", (before, after, expected) => {
  expect(planOf(before, after).changes.map(custodyChangeOf)).toEqual([expected]);
});

test("a plan says what a change means for new files and for existing ones", () => {
  const k1 = (spec) => key("k1", { protects: [RED], ...spec });
  const meaningOf = (after) => planOf([k1()], after).changes.map(keyConsequencesOf);
  expect(meaningOf([k1(), key("k2", { replaces: "k1" })])).toEqual([
    ["new files no longer use it; existing files still open"],
    ['new files use it in place of "k1"', "new files under example.com/attr/team/value/red use it"],
  ]);
  expect(meaningOf([k1({ status: "COMPROMISED" })])).toEqual([
    [
      "new files no longer use it",
      "existing files open only for administrators, who can move them with `tdfops rekey`",
    ],
  ]);
});
