import { createHmac } from "node:crypto";
import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { eventually, serve } from "../support/server.ts";
import { follow, mayRead, policyFor, repository } from "./support.ts";

const BODY = '{"ref":"refs/heads/main"}';
const hmac = (secret, text = BODY) => createHmac("sha256", secret).update(text).digest("hex");
const post = async ({ url }, headers, body = BODY) =>
  (await fetch(`${url}/webhook`, { method: "POST", headers, body })).status;

test("a signed webhook to any replica makes the one that reconciles fetch", async () => {
  const [repo, space] = [repository(), workspace()];
  repo.commit(policyFor("eng"));
  const start = () => follow(space, { url: repo.dir, intervalMs: 3_600_000, secret: "shared" });
  const [leader, standby] = [await start(), await start()];

  for (const headers of [
    {},
    { "x-hub-signature-256": `sha256=${hmac("wrong")}` },
    { "x-hub-signature-256": `sha256=${hmac("shared", "{}")}` },
    { "x-gitea-signature": "" },
    { "x-gitlab-token": "share" },
  ]) {
    expect(await post(standby, headers)).toBe(401);
  }
  for (const [name, value] of [
    ["x-hub-signature-256", `sha256=${hmac("shared")}`],
    ["x-gitea-signature", hmac("shared")],
    ["x-gitlab-token", "shared"],
  ]) {
    const applied = repo.commit(policyFor(name));
    expect(await post(standby, { [name]: value, "webhook-signature": "v1,made-with-another-secret" })).toBe(202);
    await leader.reaches((status) => expect(status).toMatchObject({ state: "ready", applied }));
  }
});

test("GitLab's signing token is checked as Standard Webhooks says", async () => {
  // The example that Standard Webhooks' reference libraries publish.
  const secret = ["whsec", "MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"].join("_");
  const body = '{"test": 2432232314}';
  const signed = {
    "webhook-id": "msg_p5jXN8AQM9LWM0D4loKWxJek",
    "webhook-timestamp": "1614265330",
    "webhook-signature": "v1,b2xk v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=",
  };
  const repo = repository();
  repo.commit(policyFor("eng"));
  const flags = ["--git", repo.dir, "--interval", "1h", "--webhook-secret-file", "secret"];
  const server = await serve(workspace({ secret }), flags);
  repo.commit(policyFor("ops"));

  expect(await post(server, signed, `${body} `)).toBe(401);
  for (const name of Object.keys(signed)) expect(await post(server, { ...signed, [name]: "1" }, body)).toBe(401);
  expect(await post(server, { ...signed, "x-gitlab-token": "another secret" }, body)).toBe(202);
  await eventually(async () => expect(await mayRead(server, "ops")).toBe(true));
});
