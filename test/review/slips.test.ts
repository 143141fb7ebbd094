import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { fqn, manifest, yaml } from "../support/manifests.ts";
import { repository, teamPolicy } from "./support.ts";

const failure = (pattern) => ({ code: 1, stderr: expect.stringMatching(pattern) });

test("plan --out replaces an earlier plan, and nothing else", async () => {
  const space = workspace({ "a.yaml": teamPolicy("x"), saved: '{"format":"tdfops-plan/1","cut' });
  expect(await space.run(["plan", "a.yaml", "--out", "a.yaml"])).toMatchObject(failure(/is not a saved plan/));
  expect(readFileSync(space.path("a.yaml"), "utf8")).toBe(teamPolicy("x"));
  await space.ok(["plan", "a.yaml", "--out", "saved"]);
  expect(await space.run(["apply", "--yes", "saved"])).toMatchObject(failure(/apply --plan saved/));
});

test("an apply that fails its checks creates no store", async () => {
  const space = workspace({ "a.yaml": "a: [" });
  expect(await space.run(["apply", "--yes", "--dev", "a.yaml"])).toMatchObject(failure(/\[syntax]/));
  expect(existsSync(space.path(".tdfops"))).toBe(false);
});

test("plan says when it does not read the store, or finds no files", async () => {
  const space = repository({ "a.yaml": teamPolicy("x") });
  mkdirSync(space.path("empty"));
  const { code, stderr } = await space.run(["plan", "empty", "--base", "main", "--store", "s.db"]);
  expect([code, stderr]).toEqual([
    0,
    expect.stringMatching(/--store is not read.*no .yaml, .yml or .json files in empty/s),
  ]);
});

test("explain names a PATH that --attr has swallowed", async () => {
  const space = workspace({ "policy/a.yaml": teamPolicy("x") });
  const result = await space.run(["explain", "--claims", "{}", "--attr", fqn("team/a"), "policy"]);
  expect(result).toMatchObject(failure(/policy was taken for an FQN/));
});

test("30 February is refused, on the command line and in a test", async () => {
  const time = "2030-02-30T09:00:00Z";
  const cases = [{ name: "c", claims: {}, action: "read", attributeValues: [fqn("team/a")], time, expect: "DENY" }];
  const space = workspace({ "a.yaml": yaml(manifest("AccessTest", "t", { cases })) });
  expect(
    await Promise.all([space.run(["validate", "."]), space.run(["explain", "--claims", "{}", "--time", time])]),
  ).toMatchObject([failure(/a.yaml:\d+:\d+: error: there is no such time/), failure(/--time.* is invalid/)]);
});

test("init keeps the store and its root key out of git, and leaves a .gitignore alone", async () => {
  const [fresh, used] = [repository({ a: "" }), workspace({ ".gitignore": "dist\n" })];
  const [, advice] = await Promise.all([fresh.ok(["init"]), used.ok(["init"])]);
  expect(String(fresh.git("check-ignore", ".tdfops/store.db"))).toBe(".tdfops/store.db\n");
  expect([advice, readFileSync(used.path(".gitignore"), "utf8")]).toEqual([
    expect.stringContaining("Add .tdfops/"),
    "dist\n",
  ]);
});

test("a thousand personas are taken, and one more is refused", async () => {
  const personas = (length) => Array.from({ length }, (_, index) => `p${index}: {groups: [x]}\n`).join("");
  const space = workspace({ "a.yaml": teamPolicy("x"), full: personas(1000), over: personas(1001) });
  const [full, over] = await Promise.all(
    ["full", "over"].map((file) => space.run(["plan", "a.yaml", "--personas", file])),
  );
  expect(full.stdout).toMatch(/p999 +\| deny +\| permit/);
  expect(over).toMatchObject(failure(/limit of 1,000 personas/));
});
