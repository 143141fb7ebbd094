import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { attribute, fqn, manifest, mapping } from "../support/manifests.ts";
import { unzip } from "../tdf/support.ts";
import { key, keyServer, kidsOf, policy } from "./support.ts";

/** Both servers are at their own addresses, so the command has no other to turn to. */
const own = { uri: undefined };

test("an administrator moves a file off a compromised key, and its payload stays as it is", async () => {
  const server = await keyServer();
  await server.apply([policy(own), key("k1", { base: true })]);
  const file = await server.encrypt();
  server.space.write({ "plans.tdf": file });
  const k2 = key("k2", { algorithm: "hpqt:xwing", replaces: "k1" });
  await server.apply([policy(own), key("k1", { base: true, status: "COMPROMISED" }), k2]);
  expect(await server.read(file)).toBe("denied");

  await server.space.ok(["rekey", "plans.tdf", "--target", server.url, "--token", await server.token()]);
  const moved = readFileSync(server.space.path("plans.tdf"));
  expect([await kidsOf(moved), await server.read(moved)]).toEqual([["k2"], "plans"]);
  expect((await unzip(moved)).payload).toEqual((await unzip(file)).payload);
  expect((await server.space.ok(["keys", "list"])).replace(/ +\S+$/gm, "")).toBe(
    [
      "KID  TYPE          STATUS       KEPT                    USE",
      "k1   ec:secp256r1  COMPROMISED  sealed by the root key",
      "k2   hpqt:xwing    ACTIVE       sealed by the root key  base",
      "",
    ].join("\n"),
  );
  expect(JSON.parse(await server.space.ok(["keys", "list", "--format", "json"]))).toMatchObject([
    { kid: "k1", status: "COMPROMISED", base: false },
    { kid: "k2", kind: "KasKey", type: "hpqt:xwing", mode: "LOCAL", base: true, protects: [] },
  ]);
});

test("a file that is split across two servers opens only while both permit", async () => {
  const ours = await keyServer();
  const theirs = await keyServer(workspace(), { dev: false, issuer: `${ours.url}/dev-issuer`, audience: ours.url });
  const joint = fqn("deal/joint");
  const common = [policy(own), attribute("deal", "ALL_OF", ["joint"])];
  const readers = mapping("joint", "deal/joint", "engineering");
  await theirs.apply([...common, readers, key("r1")]);
  await ours.apply([
    ...common,
    readers,
    key("r1", { protects: [joint] }),
    manifest("KeyAccessServer", "partner", { uri: `${theirs.url}/kas`, sourceType: "EXTERNAL" }),
    key("partner-r1", { kas: "partner", kid: "r1", publicKey: theirs.stored("r1").publicPem, protects: [joint] }),
  ]);
  ours.space.write({ "deal.tdf": await ours.encrypt([joint]) });
  const decrypt = async () =>
    ours.space.run(["decrypt", "deal.tdf", "--target", ours.url, "--token", await ours.token("alice")]);

  expect(await decrypt()).toMatchObject({ code: 0, stdout: "plans" });
  await theirs.apply([...common, key("r1")]);
  expect(await decrypt()).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining("access denied") });
});
