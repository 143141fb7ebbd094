import fc from "fast-check";
import { expect, test } from "vitest";
import { parseTime } from "../../src/model/time.ts";
import { readRevision, snapshotAt } from "../../src/store/history.ts";
import { policy } from "../audit/support.ts";
import { apply, platformAt, useStores } from "../store/support.ts";
import { workspace } from "../support/cli.ts";
import { attribute, fqn, manifest, mapping, namespace, yaml } from "../support/manifests.ts";
import { embed, eventually } from "../support/server.ts";
import { signIn } from "../targets/support.ts";

test("history lists revisions, shows one as a plan, and explain answers for the past", async () => {
  const space = workspace({ "one.yaml": yaml(policy("engineering")), "two.yaml": yaml(policy("sales")) });
  for (const file of ["one.yaml", "two.yaml"]) await space.ok(["apply", "--yes", file]);
  expect(await space.ok(["history"])).toMatch(
    /^Revision 2, .*: 1 change\n {2}by .*"default"\n {2}from .*two.yaml at .*\n {4}~ update SubjectMapping .*red\n\nRevision 1/,
  );
  const shown = await space.ok(["history", "2"]);
  expect(shown).toContain("+ condition: .groups[] IN [sales]");
  expect(shown).toContain("Access is mixed");
  expect((await space.run(["history", "3"])).stderr).toContain("the revisions go from 1 to 2");

  const [, first] = JSON.parse(await space.ok(["history", "--format", "json"]));
  const question = ["explain", "--claims", '{"groups": ["engineering"]}', "--attr", fqn("team/red"), "--at"];
  const answers = ["1", "2", first.time, "2001-01-01"].map(
    async (at) => (await space.ok([...question, at])).split(" ")[0],
  );
  expect(await Promise.all(answers)).toEqual(["PERMIT", "DENY", "PERMIT", "DENY"]);
});

test("a running server gives a planner the history that its store gives", async () => {
  const space = workspace();
  const { url, platform } = await embed(space);
  for (const group of ["engineering", "sales", "legal"]) await apply(platform, policy(group));
  const outputOf = async (...args) => {
    const { code, stdout } = await space.run(args);
    return { code, stdout };
  };
  const question = ["--claims", '{"groups": ["sales"]}', "--attr", fqn("team/red")];
  for (const [args, expected] of [
    [["history", "--before", "3", "--limit", "1"], /^Revision 2(?!.*Revision)/s],
    [["history", "2"], /Access is mixed/],
    [["explain", "--at", "2", ...question], /^PERMIT/],
  ]) {
    const [local, remote] = await Promise.all([
      outputOf(...args),
      outputOf(...args, "--target", url, ...signIn("planner")),
    ]);
    expect(local).toEqual({ code: 0, stdout: expect.stringMatching(expected) });
    expect(remote).toEqual(local);
  }
  expect((await space.run(["history", "4", "--target", url, ...signIn()])).stderr).toContain("go from 1 to 3");
});

test.each(useStores())("$name: the policy at each revision is what it was then", async ({ fresh }) => {
  const platform = await platformAt(await fresh());
  const sources = fc.sample(fc.shuffledSubarray(["a", "b", "c", "d"], { minLength: 1 }), { seed: 3, numRuns: 12 });
  const snapshots = [platform.policy.current()];
  for (const values of sources) {
    const mappings = values.map((value, index) => mapping(`m${index}`, `level/${value}`, value));
    snapshots.push(await apply(platform, [namespace(), attribute("level", "HIERARCHY", values), ...mappings]));
  }
  const contentOf = (snapshot) => JSON.parse(JSON.stringify(snapshot.everything()));
  for (const snapshot of snapshots) {
    expect(contentOf(await snapshotAt(platform.store.db, snapshot.revision))).toEqual(contentOf(snapshot));
  }
  expect((await readRevision(platform.store.db, 1)).author.actor).toBe("test");
});

test.each([
  ["2026-03-31", "2026-03-31T00:00:00.000Z"],
  ["2026-03-31 14:00", "2026-03-31T14:00:00.000Z"],
  ["2026-03-31T01:00:00.123456+02:00", "2026-03-30T23:00:00.123Z"],
  ["2026-02-30", undefined],
  ["2026-03-31T25:00Z", undefined],
  ["last tuesday", undefined],
])("the time %s", (text, time) => expect(parseTime(text)).toBe(time));

test("status shows the keys near expiry, and each replica's revision", async () => {
  const space = workspace();
  const { platform } = await embed(space);
  const key = (kid, days) =>
    manifest("KasKey", kid, {
      kas: "main",
      algorithm: "ec:secp256r1",
      notAfter: new Date(Date.now() + days * 864e5).toISOString(),
    });
  await apply(platform, [manifest("KeyAccessServer", "main"), key("soon", 3), key("later", 300)]);
  const status = await eventually(async () => {
    const text = await space.ok(["status"]);
    expect(text).toMatch(new RegExp(`process ${process.pid} on .*: revision 1`));
    return text;
  });
  expect(status).toMatch(/soon expires 20/);
  expect(status).not.toContain("later");
});
