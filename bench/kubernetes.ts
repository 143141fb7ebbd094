// What it costs to bring N objects to Ready on a real API server, against the floor of creating them there.
// Run with `source .ci/lib.sh && source .ci/setup/kubernetes.sh && npm run build && npx tsx bench/kubernetes.ts`.
import { readFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { scratch, startTdfops } from "./support/processes.ts";

// The one helper that is shared with the tests. By a URL, since they have no types to check.
const { startCluster } = await import(new URL("../test/kubernetes/cluster.ts", import.meta.url).href);

const SIZES = [500, 1000, 2000, 4000];
const IDLE_MS = 5000;
const READY_MAX_MS = 600_000;
const TICK_MS = 10;

/** Linux only. */
function cpuMsOf(pid: number): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(" ").slice(13, 15);
  return (Number(user) + Number(system)) * TICK_MS;
}

const manifest = (kind: string, name: string, spec?: object): object => ({
  apiVersion: "tdfops.dev/v1alpha1",
  kind,
  metadata: { name },
  spec,
});

/** One namespace, then attributes of four values with a mapping for each value. */
function objectsFor(size: number): object[] {
  const values = ["a", "b", "c", "d"];
  const groups = Array.from({ length: size / 5 }, (_, n) => [
    manifest("Attribute", `t${n}`, { namespace: "example.com", rule: "ANY_OF", values }),
    ...values.map((value) =>
      manifest("SubjectMapping", `t${n}-${value}`, {
        attributeValue: `https://example.com/attr/t${n}/value/${value}`,
        actions: ["read"],
        conditions: [{ selector: ".groups[]", operator: "IN", values: [`group-${n}`] }],
      }),
    ),
  ]);
  return [manifest("PolicyNamespace", "example.com"), ...groups.flat().slice(0, size - 1)];
}

const cluster = await startCluster();
const writes = (): number => cluster.proxy.requests.filter(({ method }: { method: string }) => method !== "GET").length;
const ready = (): number =>
  cluster.proxy.events.filter(({ reason }: { reason: string }) => reason === "Applied").length;

async function measure(size: number): Promise<Record<string, number>> {
  await cluster.reset();
  const server = await startTdfops(scratch(), "--kubernetes", "--kubeconfig", cluster.kubeconfig);
  const pid = server.child.pid ?? 0;
  try {
    const [start, cpuBefore] = [performance.now(), cpuMsOf(pid)];
    await cluster.apply("team", objectsFor(size));
    const createdMs = performance.now() - start;
    while (ready() < size) {
      if (performance.now() - start > READY_MAX_MS) throw new Error(`only ${ready()} of ${size} are Ready`);
      await delay(50);
    }
    const [readyMs, cpuMs, writesWhenReady] = [performance.now() - start, cpuMsOf(pid) - cpuBefore, writes()];
    await delay(IDLE_MS);
    return {
      objects: size,
      "Ready, s": Number((readyMs / 1000).toFixed(1)),
      "Ready / created": Number((readyMs / createdMs).toFixed(2)),
      "CPU ms / object": Number((cpuMs / size).toFixed(2)),
      "writes / object": Number((writesWhenReady / size).toFixed(2)),
      "writes when idle": writes() - writesWhenReady,
    };
  } finally {
    await server.stop();
  }
}

try {
  const rows: Record<string, number>[] = [];
  for (const size of SIZES) rows.push(await measure(size));
  console.table(rows);
} finally {
  await cluster.stop();
}
