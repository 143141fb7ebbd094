import { generateKeyPairSync } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { signBundle, verifiedBundle } from "../../src/keys/bundle.ts";
import { workspace } from "../support/cli.ts";
import { localPlatform } from "../support/local-platform.ts";
import { manifest, yaml } from "../support/manifests.ts";
import { embed } from "../support/server.ts";
import { policy } from "./support.ts";

const asPem = {
  publicKeyEncoding: { type: "spki", format: "pem" },
  privateKeyEncoding: { type: "pkcs8", format: "pem" },
};

test("a signed bundle applies elsewhere with its public key, and not altered, unsigned or unverified", async () => {
  const space = workspace();
  const { apply } = await localPlatform(space);
  await apply(policy());
  await apply([manifest("PlatformKey", "release", { purpose: "bundle-signing" })], { owner: "keys" });
  await space.ok(["export", "--bundle", "policy.bundle", "--sign", "release"]);
  const bundle = readFileSync(space.path("policy.bundle"), "utf8");
  space.write({
    "release.pem": await space.ok(["keys", "public", "release"]),
    "altered.bundle": bundle.replace("engineering", "contractors"),
    "plain.yaml": yaml(policy()),
  });

  const verify = ["--store", "elsewhere.db", "--verify", "release.pem"];
  const refusals = await Promise.all([
    space.run(["apply", "--yes", ...verify, "altered.bundle"]),
    space.run(["plan", ...verify, "policy.bundle", "plain.yaml"]),
    space.run(["plan", "policy.bundle"]),
  ]);
  expect(refusals).toMatchObject([
    { code: 1, stderr: expect.stringContaining("altered.bundle was altered") },
    { code: 1, stderr: expect.stringContaining("plain.yaml is not a signed bundle") },
    { code: 1, stderr: expect.stringContaining("pass --verify") },
  ]);
  await space.ok(["apply", "--yes", ...verify, "policy.bundle"]);
  expect(await space.ok(["export", "--store", "elsewhere.db"])).toBe(bundle.slice(bundle.indexOf("\n") + 1));
});

test.each([
  ["ed25519", {}],
  ["ec", { namedCurve: "P-256" }],
  ["rsa", { modulusLength: 2048 }],
])("%s: a bundle survives CRLF, but no changed byte and no other key", async (type, options) => {
  const [signer, stranger] = [0, 1].map(() => generateKeyPairSync(type, { ...options, ...asPem }));
  const bundle = Buffer.from(await signBundle("kind: Action\n", "s1", signer.privateKey));
  expect(await verifiedBundle(Buffer.from(bundle.toString().replaceAll("\n", "\r\n")), signer.publicKey)).toEqual(
    bundle,
  );
  expect(await verifiedBundle(bundle, stranger.publicKey)).toBeUndefined();
  for (const at of bundle.keys()) {
    const altered = bundle.map((byte, index) => (index === at ? byte ^ 1 : byte));
    expect(await verifiedBundle(altered, signer.publicKey), `byte ${at}`).toBeUndefined();
  }
});

test("a bundle of a target's policy is refused where no store holds its key, and makes none", async () => {
  const api = await embed(workspace());
  const space = workspace();
  const target = ["--target", api.url, "--token", await api.token()];
  const refusal = await space.run(["export", "--bundle", "policy.bundle", "--sign", "release", ...target]);
  expect(refusal).toMatchObject({ code: 1, stderr: expect.stringContaining("there is no store") });
  expect(readdirSync(space.dir)).toEqual([]);
});
