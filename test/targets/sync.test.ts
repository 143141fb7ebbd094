import { setTimeout as delay } from "node:timers/promises";
import { expect, test } from "vitest";
import { mayRead, policyFor, repository } from "../git/support.ts";
import { workspace } from "../support/cli.ts";
import { namespace, yaml } from "../support/manifests.ts";
import { embed, eventually } from "../support/server.ts";
import { signIn, stockLike } from "./support.ts";

function sync(space, ...args) {
  const { child, output, done } = space.launch(["sync", ...args]);
  space.beforeRemoval(() => child.kill() && done);
  return {
    logs: (pattern) => eventually(() => pattern.exec(output.stderr) ?? Promise.reject(new Error(output.stderr))),
    stop: () => child.kill() && done,
  };
}

test("sync applies, repairs drift, stalls on a mass prune, and stops cleanly", async () => {
  const stock = await stockLike(workspace(policyFor("eng")));
  const flags = ["--watch", "policy", "--interval", "200ms", ...stock.flags];
  const running = sync(stock.space, ...flags);
  await running.logs(/"msg":"applied"/);
  await stock.server.rpc("DeleteSubjectMapping", { id: stock.snapshot().all("SubjectMapping")[0].id });
  await running.logs(/repaired drift/);
  expect(stock.reads("eng", "level/secret")).toBe(true);

  stock.space.write({ "policy/all.yaml": yaml(namespace("other.example")) });
  const [, digest] = await running.logs(/--approve (\w+)/);
  expect(stock.reads("eng", "level/secret")).toBe(true);
  expect((await running.stop()).code).toBe(0);
  sync(stock.space, ...flags, "--approve", digest);
  await eventually(() => expect(stock.snapshot().count("SubjectMapping")).toBe(0));
});

test("between intervals, however long, only an edit makes sync call its target", async () => {
  const stock = await stockLike(workspace(policyFor("eng")));
  const running = sync(stock.space, "--watch", "policy", "--interval", "90d", ...stock.flags);
  await running.logs(/"msg":"applied"/);
  const calls = stock.proxy.calls.length;
  // Long enough for the directory to be polled twice.
  await delay(1000);
  expect(stock.proxy.calls).toHaveLength(calls);
  stock.space.write(policyFor("ops"));
  await eventually(() => expect(stock.reads("ops", "level/secret")).toBe(true));
  expect((await running.stop()).stderr).not.toContain("Warning");
});

test("sync takes commits to stock, and a broken commit or a force push keeps the last good one", async () => {
  const [repo, stock] = [repository(), await stockLike()];
  repo.commit(policyFor("eng"));
  const running = sync(stock.space, "--git", repo.dir, "--path", "policy", "--interval", "200ms", ...stock.flags);
  await eventually(() => expect(stock.reads("eng", "level/secret")).toBe(true));
  const revoked = repo.commit(policyFor("ops"));
  await running.logs(new RegExp(`"version":"${revoked}".*"applied"`));

  repo.commit({ "policy/all.yaml": "apiVersion: tdfops.dev/v1alpha1\nkind: [" });
  await running.logs(/"stalled".*policy\/all.yaml:2/);
  repo.git("reset", "--hard", "HEAD~2");
  await running.logs(/force push/);
  expect([stock.reads("eng", "level/secret"), stock.reads("ops", "level/secret")]).toEqual([false, true]);

  repo.git("merge", "--no-ff", "--no-edit", "-s", "ours", revoked);
  await eventually(() => expect(stock.reads("eng", "level/secret")).toBe(true));
  expect((await running.stop()).code).toBe(0);
});

test("sync takes commits to a tdfops, whose history names them", async () => {
  const [repo, space] = [repository(), workspace()];
  const server = await embed(space);
  const commit = repo.commit(policyFor("eng"));
  await sync(workspace(), "--git", repo.dir, "--target", server.url, ...signIn()).logs(/"msg":"applied"/);
  expect(await mayRead(server, "eng")).toBe(true);
  expect(await space.ok(["history"])).toContain(`from ${repo.dir}#HEAD at ${commit}`);
});
