import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { sql } from "kysely";
import { expect, test } from "vitest";
import { requestsOf, signed } from "../kas/support.ts";
import { workspace } from "../support/cli.ts";
import { serve } from "../support/server.ts";
import { storeAt } from "./support.ts";

// Each folder holds a store that a release wrote under the tests' root key, its export, and data keys wrapped for it.
// Never rewrite one: add a folder with each new format.
const FIXTURES = join(import.meta.dirname, "fixtures");

test.each(readdirSync(FIXTURES))("a store of %s ends up with the tables of a new one", async (format) => {
  const space = workspace();
  cpSync(join(FIXTURES, format), space.dir, { recursive: true });
  const schemaOf = async (file) =>
    (await sql`select sql from sqlite_master order by name`.execute((await storeAt(space.path(file))).db)).rows;
  expect(await schemaOf("store.db")).toEqual(await schemaOf("new.db"));
});

test.each(readdirSync(FIXTURES))("a store of %s opens whole", async (format) => {
  const space = workspace();
  cpSync(join(FIXTURES, format), space.dir, { recursive: true });
  const store = ["--store", "store.db"];

  expect(await space.ok(["audit", "verify", ...store])).toContain("The chain of 22 events is intact.");
  expect(await space.ok(["history", ...store])).toMatch(/Revision 3.*Revision 2.*retired.*Revision 1/s);
  expect(await space.ok(["plan", "policy.yaml", "--detailed-exitcode", ...store])).toContain("No changes.");

  const api = await serve(space, store);
  const requests = requestsOf(...JSON.parse(readFileSync(space.path("wrapped-keys.json"), "utf8")));
  const statusesFor = async (as) => {
    const { responses } = await api.ok("kas.AccessService/Rewrap", await signed({ requests }), { as });
    return responses.map(({ results }) => results[0].status);
  };
  expect([await statusesFor("carol"), await statusesFor("bob")]).toEqual([
    ["permit", "permit"],
    ["fail", "fail"],
  ]);
  expect(await space.ok(["apply", "--yes", "--adopt", "policy.yaml", ...store])).toContain(
    "Applied 1 change as revision 4.",
  );
});
