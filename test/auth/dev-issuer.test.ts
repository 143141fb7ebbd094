import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { createRemoteJWKSet, jwtVerify } from "jose";
import { expect, onTestFinished, test } from "vitest";
import { loadDevKey } from "../../src/server/auth/dev-key.ts";
import { ask, bearer, startServer } from "../http/server.ts";
import { whoami } from "./support.ts";

const client = (id, secret = "secret") => ({ grant_type: "client_credentials", client_id: id, client_secret: secret });
const user = (username) => ({ grant_type: "password", client_id: "tdfops-cli", username, password: "any" });

async function start() {
  const server = await startServer({ routes: [whoami] });
  const { body: discovery } = await ask(`${server.url}/dev-issuer/.well-known/openid-configuration`);
  const login = (form, headers) =>
    ask(discovery.token_endpoint, { method: "POST", headers, body: String(new URLSearchParams(form)) });
  const callerFor = async (...request) =>
    (await server.post("/whoami", {}, bearer((await login(...request)).body.access_token))).body;
  return { ...server, discovery, login, callerFor };
}

test.each([
  ["opentdf", ["admin"]],
  ["opentdf-sdk", ["standard"]],
  ["planner", ["planner"]],
  ["bob", ["standard"]],
  ["dave", []],
])("the client %s has the roles %j, by form and by Basic", async (id, roles) => {
  const { callerFor } = await start();
  const expected = { subject: id, clientId: id, roles };
  expect(await callerFor(client(id))).toMatchObject(expected);
  expect(
    await callerFor({ grant_type: "client_credentials" }, { authorization: `Basic ${btoa(`${id}:secret`)}` }),
  ).toMatchObject(expected);
});

test("a user logs in with any password", async () => {
  const { callerFor } = await start();
  expect(await callerFor(user("carol"))).toMatchObject({
    clientId: "tdfops-cli",
    claims: { preferred_username: "carol", email: "carol@example.com", clearance: "secret", amr: ["pwd", "mfa"] },
  });
});

test.each([
  [client("opentdf", "wrong"), 401, "invalid_client"],
  [client("constructor"), 401, "invalid_client"],
  [user("opentdf"), 400, "invalid_grant"],
  [{ ...user("alice"), client_id: "opentdf" }, 400, "unauthorized_client"],
  [{}, 400, "unsupported_grant_type"],
])("%j gets no token", async (form, status, error) => {
  const { login } = await start();
  expect(await login(form)).toMatchObject({ status, body: { error } });
});

test("only a loopback Host is answered", async () => {
  const { login } = await start();
  const statusFor = async (host) => (await login(client("opentdf"), { host })).status;
  expect(await Promise.all(["localhost:1", "[::1]:1", "127.0.0.2"].map(statusFor))).toEqual([200, 200, 200]);
  expect(await Promise.all(["example.com", "127.0.0.1.example.com", "localhost.example.com"].map(statusFor))).toEqual([
    403, 403, 403,
  ]);
});

test("its published keys verify its tokens", async () => {
  const { login, discovery } = await start();
  const { access_token: token } = (await login(user("alice"))).body;
  const { payload } = await jwtVerify(token, createRemoteJWKSet(new URL(discovery.jwks_uri)), {
    issuer: discovery.issuer,
  });
  expect(payload.sub).toBe("alice");
});

test("its key is made once, privately, and a damaged one is reported", () => {
  const directory = mkdtempSync(join(tmpdir(), "tdfops-dev-key-"));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  const file = join(directory, "new", "issuer.pem");
  expect(loadDevKey(file).equals(loadDevKey(file))).toBe(true);
  expect([statSync(file).mode & 0o777, readdirSync(dirname(file))]).toEqual([0o600, ["issuer.pem"]]);
  writeFileSync(file, "nonsense");
  expect(() => loadDevKey(file)).toThrow(`${file} does not hold a P-256 private key`);
});
