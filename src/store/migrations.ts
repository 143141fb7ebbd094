import { randomUUID } from "node:crypto";
import { TdfopsError } from "../model/errors.ts";
import { engineOf } from "./engine.ts";
import type { Database } from "./schema.ts";
import { readSetting, writeSetting } from "./settings.ts";

/** A store's format is the number of these that it has had. Add to the end; never edit one that was released. */
const migrations: readonly ((db: Database) => Promise<void>)[] = [
  async function createTables(db) {
    await db.schema
      .createTable("settings")
      .addColumn("name", "text", (column) => column.primaryKey())
      .addColumn("value", "text", (column) => column.notNull())
      .execute();
    await db.schema
      .createTable("objects")
      .addColumn("id", "text", (column) => column.primaryKey())
      .addColumn("kind", "text", (column) => column.notNull())
      .addColumn("key", "text", (column) => column.notNull())
      .addColumn("body", "text", (column) => column.notNull())
      .execute();
    await db.schema
      .createTable("revisions")
      .addColumn("number", "integer", (column) => column.primaryKey())
      .addColumn("stamp", "text", (column) => column.notNull())
      .addColumn("time", "text", (column) => column.notNull())
      .addColumn("author", "text", (column) => column.notNull())
      .execute();
    await db.schema
      .createTable("revision_writes")
      .addColumn("revision", "integer", (column) => column.notNull())
      .addColumn("part", "integer", (column) => column.notNull())
      .addColumn("writes", "text", (column) => column.notNull())
      .addPrimaryKeyConstraint("revision_writes_key", ["revision", "part"])
      .execute();
    await db.schema
      .createTable("key_material")
      .addColumn("key_id", "text", (column) => column.primaryKey())
      .addColumn("sealed", "text", (column) => column.notNull())
      .execute();
    await db.schema
      .createTable("controllers")
      .addColumn("owner", "text", (column) => column.primaryKey())
      .addColumn("holder", "text")
      .addColumn("expires", "text", (column) => column.notNull())
      .addColumn("status", "text")
      .addColumn("approved", "text")
      .execute();
    await db.schema
      .createTable("audit_events")
      .addColumn("sequence", engineOf(db).longKeyType, (column) => column.primaryKey())
      .addColumn("time", "text", (column) => column.notNull())
      .addColumn("type", "text", (column) => column.notNull())
      .addColumn("body", "text", (column) => column.notNull())
      .addColumn("link", "text", (column) => column.notNull())
      .execute();
    await db.schema
      .createTable("replicas")
      .addColumn("id", "text", (column) => column.primaryKey())
      .addColumn("holder", "text", (column) => column.notNull())
      .addColumn("revision", "integer", (column) => column.notNull())
      .addColumn("expires", "text", (column) => column.notNull())
      .execute();
    await db.schema
      .createTable("used_tokens")
      .addColumn("id", "text", (column) => column.primaryKey())
      .addColumn("expires", "text", (column) => column.notNull())
      .execute();
    await db.schema.createIndex("used_tokens_by_expiry").on("used_tokens").column("expires").execute();
    await writeSetting(db, "id", randomUUID());
  },
];

export const CURRENT_FORMAT = migrations.length;

/** 0 for a database with nothing in it. */
export async function formatOf(db: Database, location: string): Promise<number> {
  const tables = await engineOf(db).tableNames(db);
  if (tables.length === 0) return 0;
  const format = tables.includes("revision_writes") ? Number(await readSetting(db, "format")) : Number.NaN;
  if (Number.isNaN(format)) {
    throw new TdfopsError("failed_precondition", `${location} is another program's database`, {
      hint: "give tdfops a file, a database or a schema of its own",
    });
  }
  if (format > CURRENT_FORMAT) {
    const message = `the store ${location} has format ${format}, and this tdfops knows formats up to ${CURRENT_FORMAT}`;
    throw new TdfopsError("failed_precondition", message, { hint: "upgrade tdfops" });
  }
  return format;
}

/** Brings the store to the current format, wholly or not at all, however many processes start together. */
export async function migrate(db: Database, location: string): Promise<void> {
  if ((await formatOf(db, location)) === CURRENT_FORMAT) return;
  await db.transaction().execute(async (transaction) => {
    for (const migration of migrations.slice(await formatOf(transaction, location))) await migration(transaction);
    await writeSetting(transaction, "format", String(CURRENT_FORMAT));
  });
}
