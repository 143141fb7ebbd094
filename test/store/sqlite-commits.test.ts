import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { sql } from "kysely";
import Sqlite from "libsql";
import { expect, test } from "vitest";
import { deleteKeyMaterial, writeKeyMaterial } from "../../src/store/key-material.ts";
import { readSetting, writeSetting } from "../../src/store/settings.ts";
import { openStore } from "../../src/store/store.ts";
import { workspace } from "../support/cli.ts";
import { root } from "../support/requirements.ts";
import { storeAt } from "./support.ts";

const write = (store, name, value) => store.write((transaction) => writeSetting(transaction, name, value));
const built = (path) => JSON.stringify(pathToFileURL(join(root, "dist/store", path)));

/** Runs code in a process of its own, after a shell's `limit`, with `write(name, value)` on the store. */
function runWith(path, code, limit = ":") {
  const script = `
    import { openStore } from ${built("store.js")};
    import { writeSetting } from ${built("settings.js")};
    const store = await openStore(process.argv[1]);
    const write = (name, value) => store.write((transaction) => writeSetting(transaction, name, value));
    ${code}`;
  const command = [process.execPath, "--input-type=module", "-e", script, path];
  return spawnSync("sh", ["-c", `${limit} && exec "$@"`, "sh", ...command], { encoding: "utf8" });
}

test("reads, lone writes and a close that come during commits wait their turn", async () => {
  const path = workspace().path("store.db");
  const store = await openStore(path);
  await readSetting(store.db, "count");
  const increment = () =>
    store.write(async (transaction) => {
      await writeSetting(transaction, "count", String(Number((await readSetting(transaction, "count")) ?? 0) + 1));
    });
  const work = Array.from({ length: 20 }, (_, index) => [increment(), writeSetting(store.db, `lone ${index}`, "1")]);
  const seen = readSetting(store.db, "count");
  await work[0][0];
  await Promise.all([store.close(), ...work.flat()]);
  const { db } = await storeAt(path);
  expect([await seen, await readSetting(db, "count"), await readSetting(db, "lone 19")]).toEqual(["20", "20", "1"]);
});

test("a commit that the disk refuses fails clearly, leaves nothing, and the next one works", async () => {
  const path = workspace().path("store.db");
  // The value fits in SQLite's cache, so only the commit meets the limit on a file's size.
  const code = `
    await write("large", "x".repeat(1_200_000)).catch((error) => console.log(error.code, error.message));
    await writeSetting(store.db, "large", "x".repeat(1_200_000)).catch((error) => console.log(error.code));
    await write("small", "1");`;
  const { stdout, stderr } = runWith(path, code, "ulimit -f 1000");
  expect([stdout, stderr]).toEqual([
    expect.stringMatching(/^unavailable the store failed: .*disk.*\nunavailable\n$/),
    "",
  ]);
  const { db } = await storeAt(path);
  expect([await readSetting(db, "large"), await readSetting(db, "small")]).toEqual([undefined, "1"]);
});

test("a process with nothing else to do lives until its commit has ended", () => {
  const code = `void write("a", "x".repeat(1_000_000)).then(() => console.log("committed"));`;
  expect(runWith(workspace().path("store.db"), code)).toMatchObject({ status: 0, stdout: "committed\n" });
});

test("a process that exits during a commit keeps its exit code, and the store is whole", async () => {
  const path = workspace().path("store.db");
  const code = `
    await store.write(async (transaction) => {
      for (const name of ["a", "b"]) await writeSetting(transaction, name, "x".repeat(500_000));
      setImmediate(() => process.exit(7));
    });`;
  expect(runWith(path, code)).toMatchObject({ status: 7, stderr: "" });
  const { db } = await storeAt(path);
  expect((await sql`pragma integrity_check`.execute(db)).rows).toEqual([{ integrity_check: "ok" }]);
  expect((await readSetting(db, "a"))?.length).toBe((await readSetting(db, "b"))?.length);
});

test("in a copy that has no write-ahead log, a commit waits for a reader", async () => {
  const space = workspace();
  await sql`vacuum into ${space.path("copy.db")}`.execute((await storeAt(space.path("store.db"))).db);
  const [store, reader] = [await storeAt(space.path("copy.db")), new Sqlite(space.path("copy.db"))];
  reader.exec("begin; select * from settings");
  const writing = Promise.all([write(store, "a", "1"), writeSetting(store.db, "b", "2")]);
  expect(await Promise.race([writing, delay(100, "waiting")])).toBe("waiting");
  reader.exec("commit");
  await writing;
  expect([await readSetting(store.db, "a"), await readSetting(store.db, "b")]).toEqual(["1", "2"]);
});

test("key material that was destroyed or sealed anew is no longer in the file", async () => {
  const path = workspace().path("store.db");
  const store = await openStore(path);
  await writeKeyMaterial(store.db, "destroyed", "first-secret ".repeat(500));
  await writeKeyMaterial(store.db, "rotated", "second-secret ".repeat(500));
  await writeKeyMaterial(store.db, "rotated", "sealed anew");
  await deleteKeyMaterial(store.db, "destroyed");
  await store.close();
  expect(readFileSync(path, "latin1").match(/first-secret|second-secret|sealed anew/g)).toEqual(["sealed anew"]);
});
