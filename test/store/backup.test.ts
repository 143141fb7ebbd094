import { existsSync, readFileSync, statSync } from "node:fs";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { backUp } from "../../src/store/backup/backup.ts";
import { decodeBackup } from "../../src/store/backup/format.ts";
import { restore } from "../../src/store/backup/restore.ts";
import { headRevision } from "../../src/store/revisions.ts";
import { workspace } from "../support/cli.ts";
import { attribute, keys, namespace } from "../support/manifests.ts";
import { apply, platformAt, storeAt, useStores } from "./support.ts";

const stores = useStores();
const recordEvents = ({ audit }, count) =>
  audit.judgeAndRecord(() => ({ result: undefined, events: Array(count).fill({ type: "rewrap", actor: "é\0" }) }));

async function backupOf(store) {
  let bytes;
  await backUp(store, async (chunks) => {
    bytes = await buffer(chunks);
  });
  return bytes;
}

/** In two pieces, as a pipe might deliver it. */
const load = (store, bytes) =>
  restore(store, decodeBackup(Readable.from([bytes.subarray(0, 100), bytes.subarray(100)]), "the backup"));

const rowsIn = (bytes) =>
  bytes
    .toString()
    .split("\n")
    .filter((line) => line.startsWith('{"table"') && !line.includes('"name":"id"'))
    .sort();

describe.each(stores)("from $name", (from) => {
  test.each(stores)("to $name, every row arrives, keys still open, and work goes on", async (to) => {
    const original = await platformAt(await from.fresh());
    const values = Array.from({ length: 1100 }, (_, index) => `v${index}`);
    const policy = [namespace(), attribute("wide", "ANY_OF", values), ...keys()];
    await apply(original, policy);
    await recordEvents(original, 1001);
    const bytes = await backupOf(original.store);
    expect(bytes.toString()).not.toContain("PRIVATE KEY");

    const location = await to.fresh();
    expect(await load(await storeAt(location), bytes)).toBe(1);
    const copy = await platformAt(location);
    expect(rowsIn(await backupOf(copy.store))).toEqual(rowsIn(bytes));
    expect(rowsIn(bytes).filter((line) => /audit_events.*rewrap/.test(line))).toHaveLength(1001);
    expect(copy.policy.current().everything()).toEqual(original.policy.current().everything());
    expect(copy.store.id).not.toBe(original.store.id);
    await expect(copy.keyring.open(copy.policy.current().get("KasKey", "k1"))).resolves.toBeDefined();
    await recordEvents(copy, 1);
    expect((await apply(copy, [...policy, namespace("more.com")])).revision).toBe(2);
  });

  test("commits made during a backup are not in it", async () => {
    const location = await from.fresh();
    const [writer, reader] = [await platformAt(location), await storeAt(location)];
    await apply(writer, [namespace()]);
    const expected = rowsIn(await backupOf(reader));
    const chunks = [];
    await backUp(reader, async (stream) => {
      for await (const chunk of stream) {
        if (chunks.push(chunk) > 1) await apply(writer, [namespace(`n${chunks.length}.com`)]);
      }
    });
    expect(await headRevision(reader.db)).toBeGreaterThan(3);
    expect(rowsIn(Buffer.concat(chunks))).toEqual(expected);
  });

  test("a backup that is cut or altered anywhere changes nothing, nor does one loaded over data", async () => {
    const original = await platformAt(await from.fresh());
    await apply(original, [namespace()]);
    const bytes = await backupOf(original.store);
    const target = await storeAt(await from.fresh());
    const untouched = rowsIn(await backupOf(target));
    const property = fc.asyncProperty(fc.nat(bytes.length - 2), fc.boolean(), async (at, isCut) => {
      const spoiled = isCut ? bytes.subarray(0, at) : Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1);
      await expect(load(target, spoiled)).rejects.toThrow();
      expect(rowsIn(await backupOf(target))).toEqual(untouched);
    });
    await fc.assert(property, { seed: 8, numRuns: 60 });
    await load(target, bytes);
    await expect(load(target, bytes)).rejects.toThrow("is not empty");
    expect(rowsIn(await backupOf(target))).toEqual(rowsIn(bytes));
  });
});

test("the commands copy a store through a file or a pipe, and refuse what would lose data", async () => {
  const space = workspace();
  await apply(await platformAt(space.path("store.db")), [namespace()]);
  await space.ok(["backup", "saved", "--store", "store.db"]);
  expect(statSync(space.path("saved")).mode & 0o777).toBe(0o600);
  const bytes = readFileSync(space.path("saved"));

  const location = await stores.at(-1).fresh();
  await space.ok(["restore", "-", "--store", location], { input: bytes });
  expect(rowsIn(await space.ok(["backup", "-", "--store", location]))).toEqual(rowsIn(bytes));

  space.write({ short: bytes.subarray(0, bytes.lastIndexOf("{")) });
  const short = await space.run(["restore", "short", "--store", "new.db"]);
  expect(short).toMatchObject({ code: 1, stderr: expect.stringContaining("short is cut short") });
  expect(existsSync(space.path("new.db"))).toBe(false);
  space.write({ "store.db.root-key": "the only copy" });
  for (const file of ["./store.db", "store.db-wal", "store.db.root-key"]) {
    const overItself = await space.run(["backup", file, "--store", "store.db"]);
    expect(overItself).toMatchObject({ code: 1, stderr: expect.stringContaining("is the store itself") });
  }
});
