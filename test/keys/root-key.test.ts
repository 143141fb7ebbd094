import { readdirSync } from "node:fs";
import { sql } from "kysely";
import { expect, test } from "vitest";
import { rotateRootKey } from "../../src/core/root-key-rotation.ts";
import { RootKey } from "../../src/keys/root-key.ts";
import { allKeyMaterial, readKeyMaterial, writeKeyMaterial } from "../../src/store/key-material.ts";
import { ROOT_KEY, workspace } from "../support/cli.ts";
import { yaml } from "../support/manifests.ts";
import { key, keyServer, policy } from "./support.ts";

const NEW_KEY = "cd".repeat(32);
const [oldKey, newKey] = [new RootKey(ROOT_KEY, "the test"), new RootKey(NEW_KEY, "the test")];

test("files from before a rotation, a prune, a root key change and a restart all still open", async () => {
  const space = workspace();
  const before = await keyServer(space);
  const files = [];
  for (const keys of [[key("k1", { base: true })], [key("k2", { replaces: "k1" })], [key("k3", { base: true })]]) {
    await before.apply([policy(), keys]);
    files.push(await before.encrypt());
  }
  expect(before.stored("k1").pruned).toBe(true);
  await before.stop();

  const env = { TDFOPS_NEW_ROOT_KEY: NEW_KEY };
  expect(await space.ok(["keys", "rotate-root"], { env })).toBe("Sealed 4 keys anew.\n");
  expect(await space.ok(["keys", "rotate-root"], { env })).toBe("The store already uses the new root key.\n");
  await expect(keyServer(space)).rejects.toThrow("is not the one that this store uses");
  const after = await keyServer(space, { rootKey: newKey });
  expect(await Promise.all(files.map((file) => after.read(file)))).toEqual(["plans", "plans", "plans"]);
});

test("--dev makes no root key for a store that already has one", async () => {
  const space = workspace({ "policy.yaml": yaml(policy(), key("k1")) });
  await space.ok(["apply", "policy.yaml", "--yes"]);
  for (const command of [
    ["serve", "--listen", "127.0.0.1:0"],
    ["apply", "policy.yaml", "--yes"],
  ]) {
    const { code, stderr } = await space.run([...command, "--dev"], { env: { TDFOPS_ROOT_KEY: "" } });
    expect([code, stderr]).toEqual([1, expect.stringContaining("this store already has a root key")]);
  }
  expect(readdirSync(space.path(".tdfops")).filter((name) => name.includes("-key"))).toEqual([]);
});

test("a process that has both keys carries on; one that has only the old key seals nothing more", async () => {
  const space = workspace();
  const stale = await keyServer(space);
  const prepared = await keyServer(space, { rootKey: new RootKey(ROOT_KEY, "the test", newKey) });
  const documents = [policy(), key("k1", { base: true })];
  await stale.apply(documents);
  const file = await stale.encrypt();
  await rotateRootKey(stale.platform.store, oldKey, newKey, "test");

  await expect(stale.apply([...documents, key("k2")])).rejects.toThrow("is not the one that this store uses");
  expect(await stale.read(file)).toBe("unreachable");
  expect(stale.log.join()).toContain("the root key may have been rotated");
  expect(await prepared.apply([...documents, key("k2")])).toEqual(["create KasKey k2"]);
  expect(await prepared.read(file)).toBe("plans");
  const rows = await allKeyMaterial(stale.platform.store.db);
  expect(rows.map(({ sealed }) => [Boolean(oldKey.unseal(sealed)), Boolean(newKey.unseal(sealed))])).toEqual([
    [false, true],
    [false, true],
    [false, true],
  ]);
});

test("a rotation takes along what no object refers to, and leaves alone what it cannot open", async () => {
  const { store } = (await keyServer()).platform;
  await writeKeyMaterial(store.db, "loose", oldKey.seal(Buffer.from([0, 255, 128])));
  await writeKeyMaterial(store.db, "foreign", "dmF1bHQ6djE6");
  expect(await rotateRootKey(store, oldKey, newKey, "test")).toBe(1);
  expect(newKey.unseal(await readKeyMaterial(store.db, "loose"))).toEqual(Buffer.from([0, 255, 128]));
  expect(await readKeyMaterial(store.db, "foreign")).toBe("dmF1bHQ6djE6");
});

test("a rotation that fails at its last step, or has the wrong old key, changes nothing", async () => {
  const server = await keyServer();
  const { store } = server.platform;
  await server.apply([policy(), key("k1"), key("k2")]);
  const rows = await allKeyMaterial(store.db);

  const wrong = await server.space.run(["keys", "rotate-root"], {
    env: { TDFOPS_ROOT_KEY: "ef".repeat(32), TDFOPS_NEW_ROOT_KEY: NEW_KEY },
  });
  expect(wrong).toMatchObject({ code: 1, stderr: expect.stringContaining("is not the one that this store uses") });
  await sql`create trigger full_disk before update on settings begin select raise(abort, 'full'); end`.execute(
    store.db,
  );
  await expect(rotateRootKey(store, oldKey, newKey, "test")).rejects.toThrow();
  expect(await allKeyMaterial(store.db)).toEqual(rows);
});
