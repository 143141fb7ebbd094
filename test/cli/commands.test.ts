import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { keys, namespace, yaml } from "../support/manifests.ts";

const failure = (text) => ({ code: 1, stderr: expect.stringContaining(text) });

test("plan, apply and export on the examples", async () => {
  const space = workspace();
  space.copyExamples();
  expect(await space.ok(["validate", "--strict", "policy"])).toMatch(/^Valid/);

  const first = await space.run(["plan", "policy", "--format", "json", "--detailed-exitcode"]);
  expect(first.code).toBe(2);
  expect(JSON.parse(first.stdout).changes).toContainEqual(
    expect.objectContaining({ action: "create", kind: "SubjectMapping", name: "engineers-read-confidential" }),
  );
  expect(existsSync(space.path(".tdfops"))).toBe(false);

  expect(await space.run(["apply", "policy"])).toMatchObject(failure("pass --yes"));
  expect(await space.ok(["apply", "--yes", "policy"])).toMatch(/Applied \d+ changes as revision 1/);
  expect(await space.ok(["plan", "policy", "--detailed-exitcode"])).toContain("No changes.");

  const exported = await space.ok(["export"]);
  expect(await space.ok(["apply", "--yes", "-"], { input: exported })).toContain("No changes.");
  await space.ok(["export", "--out", "copy"]);
  expect(await space.ok(["plan", "copy", "--detailed-exitcode"])).toContain("No changes.");
  expect(await space.run(["export", "--out", "copy"])).toMatchObject(failure("--force"));

  const stored = readdirSync(space.path(".tdfops")).map((name) => readFileSync(space.path(".tdfops", name), "latin1"));
  expect([exported, ...stored].filter((text) => text.includes("PRIVATE KEY"))).toEqual([]);
});

test("a key needs a root key, and a wrong one is refused before anything is written", async () => {
  const space = workspace({ "keys.yaml": yaml(keys()) });
  const withKey = (TDFOPS_ROOT_KEY, ...args) => space.run(args, { env: { TDFOPS_ROOT_KEY } });
  expect(await withKey("", "apply", "--yes", "keys.yaml")).toMatchObject(failure("TDFOPS_ROOT_KEY"));
  const short = await withKey("not-hex-hunter2", "apply", "--yes", "keys.yaml");
  expect(short).toMatchObject(failure("64 hex digits"));
  expect(short.stderr).not.toContain("hunter2");

  expect(await space.ok(["apply", "--yes", "keys.yaml"])).toContain("as revision 1");
  expect(await withKey("cd".repeat(32), "serve", "--dev", "--listen", "127.0.0.1:0")).toMatchObject(
    failure("is not the one"),
  );
  expect(await withKey("", "plan", "keys.yaml", "--detailed-exitcode")).toMatchObject({ code: 0 });
});

test.each([
  [["plan", "missing", "--detailed-exitcode"], "cannot read missing: no such file"],
  [["plan", "p.yaml", "--store", "p.yaml", "--detailed-exitcode"], "cannot open the store"],
  [["plan", "p.yaml", "--format", "xml"], "Allowed choices"],
  [["validate", "empty"], "there are no manifests"],
  [["export"], "there is no store"],
  [["plna"], "Did you mean plan?"],
  [["serve"], "--issuer"],
  [["serve", "--dev", "--listen", "0.0.0.0:0"], "only on loopback"],
  [["serve", "--dev", "--listen", "8080"], "HOST:PORT"],
])("tdfops %j exits with 1 and says why, with no stack trace", async (args, text) => {
  const result = await workspace({ "p.yaml": yaml(namespace()), "empty/README.md": "" }).run(args);
  expect(result).toMatchObject({ ...failure(text), stdout: "" });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

test("a setting comes from its flag, else its variable, else the config file", async () => {
  const space = workspace({
    "p.yaml": yaml(namespace()),
    "config.yaml": "store: file.db\nmaxResources: 5\ntls:\n  cert: x.pem\n",
  });
  const apply = ["apply", "--yes", "p.yaml", "--config", "config.yaml"];
  const stores = () => readdirSync(space.dir).filter((name) => name.endsWith(".db"));
  await space.ok([...apply, "--store", "flag.db"], { env: { TDFOPS_STORE: "variable.db" } });
  expect(stores()).toEqual(["flag.db"]);
  await space.ok(apply, { env: { TDFOPS_STORE: "variable.db" } });
  expect(stores()).toEqual(["flag.db", "variable.db"]);
  await space.ok(apply);
  expect(stores()).toEqual(["file.db", "flag.db", "variable.db"]);

  space.write({ "config.yaml": "# ours\nstroe: x.db\n" });
  expect(await space.run(apply)).toMatchObject(failure('config.yaml:2: unknown setting "stroe"'));
});

test("TDFOPS_DEV=false does not turn dev mode on", async () => {
  expect(await workspace().run(["serve"], { env: { TDFOPS_DEV: "false" } })).toMatchObject(failure("needs an issuer"));
});

test("an export into a folder of other manifests says that objects may now be declared twice", async () => {
  const space = workspace();
  space.write({ "policy/mine.yaml": yaml([namespace()]) });
  await space.ok(["apply", "--yes", "policy"]);
  expect((await space.run(["export", "--out", "fresh"])).stderr).not.toContain("twice");
  expect((await space.run(["export", "--out", "policy"])).stderr).toContain("mine.yaml is there too");
});
