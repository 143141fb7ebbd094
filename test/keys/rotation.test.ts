import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { DirectorySource } from "../../src/sources/directory.ts";
import { workspace } from "../support/cli.ts";
import { errorsOf, localPlatform } from "../support/local-platform.ts";
import { annotated, attribute, fqn, yaml } from "../support/manifests.ts";
import { eventually } from "../support/server.ts";
import { exported, KAS_URI, key, keyServer, kidsOf, policy, RED } from "./support.ts";

const HOUR_MS = 3_600_000;

/** Moves the date alone. Timers, and so the servers' loops, run as usual. */
function passTime(ms) {
  const now = Date.now();
  vi.useFakeTimers({ toFake: ["Date"], shouldAdvanceTime: true });
  vi.setSystemTime(now + ms);
  onTestFinished(() => vi.useRealTimers());
}

test("`replaces` moves the base key and the mappings in one commit, whatever the old manifest says", async () => {
  const server = await keyServer();
  const k1 = key("k1", { base: true, protects: [RED] });
  const k2 = key("k2", { algorithm: "mlkem:768", replaces: "k1" });
  await server.apply([policy(), k1]);
  const old = await server.encrypt();

  expect(await server.apply([policy(), k1, k2])).toEqual(["update KasKey k1", "create KasKey k2"]);
  expect(server.stored("k1").spec.status).toBe("INACTIVE");
  for (const documents of [[policy(), k1, k2], [policy(), k2], exported(server)]) {
    expect(await server.apply(documents)).toEqual([]);
  }
  expect([await kidsOf(await server.encrypt()), await kidsOf(await server.encrypt([]))]).toEqual([["k2"], ["k2"]]);
  expect(await server.read(old)).toBe("plans");
});

test("a `replaces` that names no key is a slip, except in a new store", async () => {
  const { apply } = await localPlatform();
  await apply([...policy(), key("k2", { replaces: "k1" })]);
  expect(await errorsOf(() => apply([...policy(), key("k2"), key("k3", { replaces: "k22" })]))).toEqual([
    'unknown-reference: key "k3" replaces "k22", but no key has that kid',
  ]);
  expect(
    await errorsOf(() => apply([...policy(), key("k2", { replaces: "k3" }), key("k3", { replaces: "k2" })])),
  ).toContain('replaces-itself: key "k2" would replace itself');
});

test("after any run of replacements, with old manifests kept or dropped, one key is the base and nothing drifts", async () => {
  const steps = fc.array(fc.record({ dropsOld: fc.boolean(), prune: fc.boolean() }), { minLength: 1, maxLength: 5 });
  const property = fc.asyncProperty(steps, async (run) => {
    const { apply, snapshot } = await localPlatform();
    let keys = [key("k0", { base: true, protects: [RED] })];
    await apply([...policy(), ...keys]);
    for (const [index, { dropsOld, prune }] of run.entries()) {
      keys = [...(dropsOld ? [] : keys), key(`k${index + 1}`, { replaces: `k${index}` })];
      await apply([...policy(), ...keys], { prune });
      expect(await apply([...policy(), ...keys], { prune })).toEqual([]);
      const active = snapshot()
        .all("KasKey")
        .filter(({ spec }) => spec.status === "ACTIVE");
      expect(active.map(({ spec }) => spec)).toMatchObject([{ kid: `k${index + 1}`, base: true, protects: [RED] }]);
    }
  });
  await fc.assert(property, { seed: 6, numRuns: 15 });
});

test("a replaced key stays retired when the manifests between it and the newest go", async () => {
  const { apply } = await localPlatform();
  const first = key("k0", { base: true, protects: [RED] });
  const [k1, k2, k3] = [1, 2, 3].map((number) => key(`k${number}`, { replaces: `k${number - 1}` }));
  await apply([...policy(), first, k1, k2, k3]);
  expect(await apply([...policy(), first, k3])).toEqual([]);
});

test("a series rotates once among two replicas, under a controller's lease, and that is no drift", async () => {
  const series = annotated(key("k", { base: true, protects: [RED], rotateEvery: "1h" }), "protect");
  const space = workspace({ "policy/all.yaml": yaml(policy(), series) });
  const controller = { owner: "default", source: new DirectorySource([space.path("policy")]) };
  const [leader, replica] = [await keyServer(space, { controller }), await keyServer(space)];
  const old = await leader.encrypt();
  const kids = async () => (await replica.platform.policy.refresh()).all("KasKey").map((it) => it.key);

  passTime(HOUR_MS);
  await eventually(async () => expect(await kids()).toEqual(["k", "k-2"]));
  passTime(HOUR_MS);
  await eventually(async () => expect(await kids()).toEqual(["k", "k-2", "k-3"]));
  vi.useRealTimers();

  expect((await leader.plan([policy(), series])).changes).toEqual([]);
  expect((await leader.plan(exported(leader))).changes).toEqual([]);
  expect(leader.platform.policy.current().revision).toBe(3);
  expect(leader.stored("k-3")).toMatchObject({ owner: "default", protected: true });
  expect(await kidsOf(await leader.encrypt())).toEqual(["k-3"]);
  expect(await replica.read(old)).toBe("plans");
});

test("a series' manifest describes its newest member, an older one can be singled out, and the series replaced", async () => {
  const server = await keyServer();
  await server.apply([policy(), key("k", { base: true, rotateEvery: "1h" })]);
  const first = await server.encrypt();
  passTime(HOUR_MS);
  await eventually(() => expect(server.stored("k-2")).toBeDefined());
  vi.useRealTimers();

  const next = key("next", { replaces: "k" });
  const replaced = await server.plan([policy(), next]);
  expect(replaced.after.get("KasKey", "next").spec.base).toBe(true);
  expect(await server.apply([policy(), key("k", { base: true, rotateEvery: "2h" })])).toEqual(["update KasKey k-2"]);
  const singledOut = [policy(), key("k-2", { base: true, rotateEvery: "2h" }), key("k", { status: "COMPROMISED" })];
  expect(await server.apply(singledOut)).toEqual(["update KasKey k"]);
  expect([await server.read(first), await server.read(first, "opentdf")]).toEqual(["denied", "plans"]);
});

test("of two manifests for one series, the one that has no effect gets a warning", async () => {
  const server = await keyServer();
  const first = key("k", { rotateEvery: "1h" });
  await server.apply([policy(), first]);
  passTime(HOUR_MS);
  await eventually(() => expect(server.stored("k-2")).toBeDefined());
  vi.useRealTimers();

  const warningsOf = async (...keys) =>
    (await server.plan([policy(), ...keys])).diagnostics.filter(({ code }) => code === "series-declared-twice");
  for (const second of [key("k-2", { rotateEvery: "2h" }), key("k-2")]) {
    expect(await warningsOf(first, second)).toMatchObject([
      { severity: "warning", message: expect.stringMatching(/no effect: key "k-2" in .* describes the same series/) },
    ]);
  }
  expect(await warningsOf(first)).toEqual([]);
  expect(await warningsOf(key("k", { status: "INACTIVE" }), key("k-2", { rotateEvery: "1h" }))).toEqual([]);
});

test("without `rotateEvery`, a series stops at its newest member, which its manifest still describes", async () => {
  const server = await keyServer();
  await server.apply([policy(), key("k", { base: true, rotateEvery: "1h" })]);
  passTime(HOUR_MS);
  await eventually(() => expect(server.stored("k-2")).toBeDefined());
  vi.useRealTimers();

  expect(await server.apply([policy(), key("k", { base: true })])).toEqual(["update KasKey k-2"]);
  expect(server.stored("k-2").spec.rotateEvery).toBeUndefined();
  expect(await kidsOf(await server.encrypt())).toEqual(["k-2"]);
  const afterLeak = [policy(), key("k", { base: true, status: "COMPROMISED" }), key("next", { replaces: "k" })];
  expect(await server.apply(afterLeak)).toEqual(["update KasKey k-2", "create KasKey next"]);
  expect(await kidsOf(await server.encrypt())).toEqual(["next"]);
});

test("applying only a replaced key's manifest does not put it back in use", async () => {
  const { apply } = await localPlatform();
  const k1 = key("k1", { protects: [RED] });
  await apply([...policy(), k1, key("k2", { replaces: "k1" })]);
  expect(await apply([k1], { prune: false })).toEqual([]);
});

test("past `notAfter` a key is no longer offered, still unwraps, and is no drift", async () => {
  const server = await keyServer();
  const notAfter = new Date(Date.now() + 60_000).toISOString();
  const documents = [policy(), key("short", { protects: [RED], notAfter }), key("long", { base: true })];
  await server.apply(documents);
  const file = await server.encrypt();
  passTime(61_000);
  expect([await kidsOf(file), await kidsOf(await server.encrypt())]).toEqual([["short"], ["long"]]);
  expect(await server.read(file)).toBe("plans");
  expect(await server.apply(documents)).toEqual([]);
});

test("what a key inherits follows a rename, a prune and a revert, and its export stays whole", async () => {
  const server = await keyServer();
  const site = attribute("site", "ANY_OF", ["north"]);
  const place = annotated(attribute("place", "ANY_OF", ["north"]), "renamed-from", "site");
  const k2 = key("k2", { replaces: "k1" });
  await server.apply([policy(), site, key("k1", { protects: [RED, fqn("site/north")] })]);
  for (const [documents, protects] of [
    [[site], [RED, fqn("site/north")]],
    [[place], [RED, fqn("place/north")]],
    [[], [RED]],
    [[place], [RED, fqn("place/north")]],
  ]) {
    await server.apply([policy(), ...documents, k2]);
    expect(server.stored("k2").spec.protects).toEqual(protects);
    expect(await server.apply([policy(), ...documents, k2])).toEqual([]);
    expect(await server.apply(exported(server))).toEqual([]);
  }
});

test("a protected key that was replaced does not hold up the removal of a value that it encrypted", async () => {
  const local = await localPlatform();
  const site = attribute("site", "ANY_OF", ["north"]);
  await local.apply([...policy(), site, annotated(key("k1", { protects: [fqn("site/north")] }), "protect")]);
  await local.apply([...policy(), key("k2", { replaces: "k1" })]);
  expect(local.snapshot().get("AttributeValue", fqn("site/north")).pruned).toBe(true);
  expect(await local.apply(exported(local))).toEqual([]);
});

test("a key can be destroyed once it is pruned, and not before", async () => {
  const server = await keyServer();
  await server.apply([policy(), key("k1", { protects: [RED] })]);
  const file = await server.encrypt();
  const request = { id: server.stored("k1").id, kid: "k1", kasUri: KAS_URI };
  const destroy = () => server.call("policy.unsafe.UnsafeService/UnsafeDeleteKasKey", request);
  expect((await destroy()).body.code).toBe("failed_precondition");
  await server.apply([policy()]);
  expect(await server.read(file)).toBe("plans");
  expect((await destroy()).status).toBe(200);
  expect(await server.read(file)).not.toBe("plans");
});
