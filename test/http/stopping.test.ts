import { setTimeout as delay } from "node:timers/promises";
import { sql } from "kysely";
import { pino } from "pino";
import { expect, test } from "vitest";
import { eventsIn } from "../audit/support.ts";
import { platformAt } from "../store/support.ts";
import { workspace } from "../support/cli.ts";
import { fqn } from "../support/manifests.ts";
import { embed } from "../support/server.ts";

test("each call to stop a server waits for the write in progress, and the last decisions are in the trail", async () => {
  const space = workspace();
  const api = await embed(space);
  await api.decide({ sub: "alice" }, fqn("team/red"));
  let hasWritten = false;
  void api.platform.exclusively(async () => {
    await delay(100);
    hasWritten = true;
  });
  void api.stop();
  await api.stop();
  expect(hasWritten).toBe(true);
  const events = await eventsIn(await platformAt(space.path(".tdfops/store.db")), "decision");
  expect(events).toMatchObject([{ details: { subject: "alice" } }]);
});

test("a stop during an outage says how many audit events are lost", async () => {
  const log = [];
  const api = await embed(workspace(), { logger: pino({}, { write: (line) => log.push(JSON.parse(line)) }) });
  await sql`alter table audit_events rename to gone`.execute(api.platform.store.db);
  for (const sub of ["alice", "bob"]) await api.decide({ sub }, fqn("team/red"));
  await api.stop();
  expect(log.at(-1)).toMatchObject({ events: 2, msg: expect.stringContaining("could not be written") });
});
