import { setTimeout as delay } from "node:timers/promises";
import Sqlite from "libsql";
import { expect, onTestFinished, test } from "vitest";
import { platformAt } from "../store/support.ts";
import { workspace } from "../support/cli.ts";
import { eventually } from "../support/server.ts";
import { event, verify } from "./support.ts";

const large = event({ type: "decision", resource: ["x".repeat(50_000)] });

/** A platform whose trail refuses every event until `mend` is called. */
async function inOutage() {
  const path = workspace().path("store.db");
  const platform = await platformAt(path);
  const other = new Sqlite(path);
  onTestFinished(() => void other.close());
  other.exec("create trigger outage before insert on audit_events begin select raise(abort, 'down'); end");
  const mend = () => eventually(() => other.exec("drop trigger outage"));
  return { platform, audit: platform.audit, mend };
}

test("a burst during an outage does not queue a write for each part, and is all written afterwards", async () => {
  const { platform, audit, mend } = await inOutage();
  for (let count = 0; count < 200; count++) audit.recordSoon(large);
  await audit.backlog.flush();
  expect([audit.backlog.length, audit.failedWrites <= 2]).toEqual([200, true]);
  await mend();
  await eventually(() => expect(audit.backlog.length).toBe(0));
  expect(await verify(platform)).toMatchObject({ problems: [], events: 200 });
});

test("during an outage, writes are tried by the clock and not by the volume of events", async () => {
  const { audit } = await inOutage();
  const start = Date.now();
  for (let count = 0; count < 200; count++) {
    audit.recordSoon(large);
    if (count % 4 === 0) await delay(1);
  }
  expect(audit.failedWrites).toBeLessThanOrEqual(2 + (Date.now() - start) / 200);
});

test("closing writes what arrived while a write was in progress", async () => {
  const platform = await platformAt(workspace().path("store.db"));
  platform.audit.recordSoon(large);
  void platform.audit.backlog.flush();
  await delay(0);
  platform.audit.recordSoon(large);
  await platform.audit.close();
  expect(await verify(platform)).toMatchObject({ problems: [], events: 2 });
});
