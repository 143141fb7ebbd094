import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DirectorySource } from "../../src/sources/directory.ts";
import { policy } from "../audit/support.ts";
import { outcomeOf, wrapped } from "../kas/support.ts";
import { workspace } from "../support/cli.ts";
import { fqn, manifest, yaml } from "../support/manifests.ts";
import { available, root } from "../support/requirements.ts";
import { embed } from "../support/server.ts";

const ALERTS = join(root, "charts/tdfops/files/alerts.yaml");
const PROMTOOL = process.env.TDFOPS_TEST_PROMTOOL;

async function metricsAfterUse() {
  const dated = manifest("KasKey", "dated", {
    kas: "main",
    algorithm: "ec:secp256r1",
    notAfter: "2100-01-01T00:00:00Z",
  });
  const space = workspace({ "policy.yaml": yaml(policy(), dated) });
  const controller = { source: new DirectorySource([space.path("policy.yaml")]), owner: "default" };
  const api = await embed(space, { controller, auditDecisions: "off" });
  const file = await wrapped(api, [fqn("team/red")]);
  for (const as of ["alice", "alice", "bob"]) await outcomeOf(api, file, as);
  await api.decide({ sub: "x" }, fqn("team/red"));
  await api.call("kas.AccessService/Rewrap", {}, { as: null });
  for (const path of ["/made-up", "/kas/made-up", "/kas.AccessService/made-up", "/ui?made-up"])
    await fetch(api.url + path);
  return (await fetch(`${api.url}/metrics`)).text();
}

test("metrics count what happened, under names of ours and labels that callers cannot choose", async () => {
  const text = await metricsAfterUse();
  const samples = text.split("\n").filter((line) => line && !line.startsWith("#"));
  expect(samples).toEqual(
    expect.arrayContaining([
      'tdfops_rewraps_total{outcome="permit"} 2',
      'tdfops_rewraps_total{outcome="deny"} 1',
      'tdfops_decisions_total{outcome="deny"} 1',
      "tdfops_authentication_failures_total 1",
      "tdfops_policy_revision 1",
      'tdfops_sync_state{owner="default",state="ready"} 1',
      'tdfops_key_expiry_timestamp_seconds{kid="dated"} 4102444800',
      'tdfops_request_duration_seconds_count{route="/kas.AccessService/Rewrap"} 4',
      'tdfops_request_failures_total{route="other",status="404"} 2',
    ]),
  );
  expect(samples.filter((line) => !line.startsWith("tdfops_"))).toEqual([]);
  const [free, size] = ["free", "size"].map((what) => Number(text.match(`\ntdfops_store_disk_${what}_bytes (.+)`)[1]));
  expect(free).toBeGreaterThan(0);
  expect(free).toBeLessThan(size);
  expect(text).not.toMatch(/made-up|alice/);
  for (const name of readFileSync(ALERTS, "utf8").match(/tdfops_\w+/g)) expect(text).toContain(`\n${name}`);
});

test.runIf(available("promtool", PROMTOOL))("Prometheus accepts the metrics and the chart's alerts", async () => {
  const options = { input: await metricsAfterUse(), encoding: "utf8" };
  expect(execFileSync(PROMTOOL, ["check", "metrics"], options)).toBe("");
  expect(execFileSync(PROMTOOL, ["check", "rules", ALERTS], { encoding: "utf8" })).toContain("SUCCESS");
});

test("outside --dev, metrics need a role unless they are made public", async () => {
  const issuer = await embed(workspace());
  const statusOf = async (metrics, as = undefined) => {
    const { url } = await embed(workspace(), {
      dev: false,
      issuer: `${issuer.url}/dev-issuer`,
      audience: issuer.url,
      metrics,
    });
    return (await fetch(`${url}/metrics`, { headers: as && { authorization: `Bearer ${await issuer.token(as)}` } }))
      .status;
  };
  const statuses = [
    statusOf(),
    statusOf("role", "dave"),
    statusOf("role", "planner"),
    statusOf("public"),
    statusOf("off"),
  ];
  expect(await Promise.all(statuses)).toEqual([401, 403, 200, 200, 404]);
});
