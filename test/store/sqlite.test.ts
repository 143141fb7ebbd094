import { spawnSync } from "node:child_process";
import { chmodSync, copyFileSync, readdirSync, readFileSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { sql } from "kysely";
import Sqlite from "libsql";
import { expect, test } from "vitest";
import { readSetting, writeSetting } from "../../src/store/settings.ts";
import { openStore } from "../../src/store/store.ts";
import { workspace } from "../support/cli.ts";
import { namespace, yaml } from "../support/manifests.ts";
import { root } from "../support/requirements.ts";
import { embed, eventually } from "../support/server.ts";
import { apply, platformAt, storeAt } from "./support.ts";

test("a file that is not a database is refused and left as it was", async () => {
  const text = "kind: Attribute\n".repeat(100);
  const space = workspace({ "notes.yaml": text });
  await expect(openStore(space.path("notes.yaml"))).rejects.toThrow(/notes.yaml: file is not a database/);
  await expect(openStore(space.dir)).rejects.toThrow("it is a directory");
  expect(readFileSync(space.path("notes.yaml"), "utf8")).toBe(text);
});

test("SQLite's name for a database in memory is refused, and does not become a file", async () => {
  const space = workspace({ "policy.yaml": yaml([namespace()]) });
  await expect(space.ok(["apply", "--yes", "policy.yaml", "--store", ":memory:"])).rejects.toThrow("kept in memory");
  expect(readdirSync(space.dir)).toEqual(["policy.yaml"]);
});

test("another program's database is left as it was", async () => {
  const file = workspace().path("theirs.db");
  new Sqlite(file).exec("create table orders (id)");
  const before = readFileSync(file);
  await expect(openStore(file)).rejects.toThrow("another program's database");
  expect(readFileSync(file)).toEqual(before);
});

test("a full disk fails the whole write, even if the error is swallowed, and the store works once there is room", async () => {
  const store = await storeAt(workspace().path("store.db"));
  await sql`pragma max_page_count = 50`.execute(store.db);
  const fill = (transaction) => writeSetting(transaction, "large", "x".repeat(1_000_000));
  await expect(store.write(fill)).rejects.toThrow("database or disk is full");
  const careless = store.write(async (transaction) => {
    await writeSetting(transaction, "before", "1");
    await fill(transaction).catch(() => undefined);
    await writeSetting(transaction, "after", "1");
  });
  await expect(careless).rejects.toThrow("rolled back");
  expect([await readSetting(store.db, "before"), await readSetting(store.db, "after")]).toEqual([undefined, undefined]);
  await sql`pragma max_page_count = 5000`.execute(store.db);
  await store.write(fill);
  expect(await readSetting(store.db, "large")).toHaveLength(1_000_000);
});

test("a closed store is one private, whole file", async () => {
  const space = workspace();
  const store = await openStore(space.path("store.db"));
  await writeSetting(store.db, "a", "1");
  await store.close();
  expect(statSync(space.path("store.db")).mode & 0o777).toBe(0o600);
  copyFileSync(space.path("store.db"), space.path("copy.db"));
  expect(await readSetting((await storeAt(space.path("copy.db"))).db, "a")).toBe("1");
});

test("a server whose file is replaced stops deciding at once", async () => {
  const space = workspace();
  await (await openStore(space.path("older.db"))).close();
  const platform = await platformAt(space.path("store.db"));
  await apply(platform, [namespace()]);
  renameSync(space.path("older.db"), space.path("store.db"));
  await expect(platform.policy.refresh()).rejects.toThrow("removed or replaced");
  expect(() => platform.policy.current()).toThrow("cannot confirm");
});

test("a read-only store can be read, leaves no files, and is refused for writing", async () => {
  const space = workspace({ "frozen #1/note": "" });
  const [folder, file] = [space.path("frozen #1"), space.path("frozen #1/store.db")];
  const original = await openStore(space.path("store.db"));
  await original.close();
  copyFileSync(space.path("store.db"), file);
  chmodSync(space.dir, 0o755);
  chmodSync(file, 0o444);
  chmodSync(folder, 0o555);
  space.beforeRemoval(() => chmodSync(folder, 0o755));
  const built = (path) => JSON.stringify(pathToFileURL(join(root, "dist/store", path)));
  // Root may write anything, so it gives that up once the code is loaded.
  const script = `
    const { openStore } = await import(${built("store.js")});
    await import(${built("sqlite/engine.js")});
    if (process.getuid() === 0) process.setuid(65534);
    console.log((await openStore(process.argv[1], { mustExist: true })).id);
    await openStore(process.argv[1]).catch((error) => console.log(error.message));`;
  const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", script, file], {
    encoding: "utf8",
  });
  expect(stderr).toBe("");
  expect(stdout.split("\n")).toEqual([original.id, expect.stringContaining("permission denied"), ""]);
  expect(readdirSync(folder).sort()).toEqual(["note", "store.db"]);
});

test("a lone write that had to wait for another process is committed, and leaves no lock behind", async () => {
  const path = workspace().path("store.db");
  const [holder, waiter] = [await storeAt(path), await storeAt(path)];
  let waiting;
  await holder.write(async () => {
    waiting = writeSetting(waiter.db, "lone", "written");
    await delay(50);
  });
  await waiting;
  expect(await readSetting(holder.db, "lone")).toBe("written");
  await holder.write((transaction) => writeSetting(transaction, "lone", "again"));
});

test("while another program holds the write lock, a server decides and reads, and its writes wait", async () => {
  const space = workspace();
  const server = await embed(space, { maxStaleMs: 1000 });
  const create = (name) => server.ok("policy.namespaces.NamespaceService/CreateNamespace", { name });
  await create("before.example");
  const shell = new Sqlite(space.path(".tdfops/store.db"), { timeout: 0 });
  await server.platform.store.read(async () => shell.exec("begin immediate"));
  const waiting = create("during.example");
  try {
    await delay(1200);
    await eventually(() => server.decide({}, "https://before.example/attr/a/value/b"), 3000);
    expect((await fetch(`${server.url}/ui/revisions`)).status).toBe(200);
    expect(await Promise.race([waiting, "waiting"])).toBe("waiting");
  } finally {
    shell.exec("commit");
  }
  expect((await waiting).namespace.name).toBe("during.example");
});

test("closing waits for a write that waits for another process", async () => {
  const path = workspace().path("store.db");
  const [holder, waiter] = [await storeAt(path), await openStore(path)];
  let ending;
  await holder.write(async () => {
    const writing = writeSetting(waiter.db, "last", "written");
    await delay(20);
    ending = Promise.all([writing, waiter.close()]);
    await delay(50);
  });
  await ending;
  expect(await readSetting(holder.db, "last")).toBe("written");
});

test("a log that grew during a long read shrinks again", async () => {
  const path = workspace().path("store.db");
  const [reader, writer] = [await storeAt(path), await storeAt(path)];
  await reader.read(async (transaction) => {
    await readSetting(transaction, "large");
    for (const letter of "abc") await writeSetting(writer.db, "large", letter.repeat(8_000_000));
  });
  const grown = statSync(`${path}-wal`).size;
  for (const value of "123") await writeSetting(writer.db, "small", value);
  expect(statSync(`${path}-wal`).size).toBeLessThan(grown);
});
