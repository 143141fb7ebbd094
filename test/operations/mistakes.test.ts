import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { stockLike } from "../targets/support.ts";

test.each([
  [["approve", "3f9a1c"], "24 hex digits"],
  [["sync", "--watch", "policy", "--approve", "yes"], "24 hex digits"],
  [["sync", "--git", ""], "must not be empty"],
  [["status", "--store", ""], "must not be empty"],
  [["serve", "--max-stale", "30ms"], "1s or more"],
  [["serve", "--public-url", "https://tdf.example.com/?a"], "no query"],
  [["history", "1", "--limit", "2"], "are for the list"],
  [["audit", "export", "--audit-kid", "siem"], "need --target"],
])("%j is refused, and leaves nothing behind", async (args, cause) => {
  const space = workspace();
  expect(await space.run(args)).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining(cause) });
  expect(readdirSync(space.dir)).toEqual([]);
});

test("an empty variable counts as unset", async () => {
  const env = { TDFOPS_TARGET: "", TDFOPS_TARGET_KIND: "", TDFOPS_STORE: "" };
  expect((await workspace().run(["status"], { env })).stderr).toContain("no store at .tdfops/store.db");
});

test("history says that stock keeps none", async () => {
  const { space, flags } = await stockLike();
  expect(await space.run(["history", ...flags])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("keeps no history"),
  });
});
