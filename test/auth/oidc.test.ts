import { once } from "node:events";
import { createServer } from "node:http";
import { Code } from "@connectrpc/connect";
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { createOidcIssuer } from "../../src/server/auth/oidc-issuer.ts";
import { AUDIENCE, bearer, now, startServer } from "../http/server.ts";
import { advanceClock, whoami } from "./support.ts";

async function newKey(alg, kid) {
  const { privateKey, publicKey } = await generateKeyPair(alg);
  return { alg, kid, privateKey, jwk: { ...(await exportJWK(publicKey)), kid } };
}
const [rsa, ec, otherEc] = await Promise.all([newKey("RS256", "r"), newKey("ES256", "e"), newKey("ES256", "o")]);

/** The platform, with a stand-in issuer written from OpenID Connect Discovery. Its JWKs have no `alg`. */
async function start(settings = {}) {
  const idp = { up: true, keys: [rsa, ec], attempts: 0, ...settings };
  const server = createServer((request, response) => {
    const isDiscovery = request.url === "/realm/.well-known/openid-configuration";
    if (isDiscovery) idp.attempts++;
    const body = isDiscovery
      ? { issuer: idp.issuer ?? url, jwks_uri: `${url}/keys` }
      : { keys: idp.keys.map(({ jwk }) => jwk) };
    response.writeHead(idp.up ? 200 : 502).end(idp.page ?? JSON.stringify(body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}/realm`;
  const logged = [];
  const issuer = createOidcIssuer({
    url: `${url}/`,
    logger: pino({}, { write: (line) => logged.push(JSON.parse(line).msg) }),
  });
  const { post, authenticator } = await startServer({ routes: [whoami], auth: { issuer } });
  const usual = () => ({ iss: url, aud: AUDIENCE, exp: now() + 3600, sub: "u1" });
  const sign = ({ alg, kid, privateKey }, claims) =>
    new SignJWT({ ...usual(), ...claims }).setProtectedHeader({ alg, kid }).sign(privateKey);
  const call = async (token) => post("/whoami", {}, bearer(await token));
  return { idp, url, logged, authenticator, usual, sign, call, statusOf: async (token) => (await call(token)).status };
}

test.each([rsa, ec])("a token signed with $alg gives the caller, with aud as a list", async (key) => {
  const { sign, call } = await start();
  const { body } = await call(sign(key, { azp: "app" }));
  expect(body).toMatchObject({ subject: "u1", clientId: "app", roles: [], claims: { aud: [AUDIENCE] } });
});

test.each([
  ["another issuer", ({ sign }) => sign(ec, { iss: "https://other.example.com" }), '"iss"'],
  ["another audience", ({ sign }) => sign(ec, { aud: ["other"] }), `takes tokens for "${AUDIENCE}"`],
  ["a past expiry", ({ sign }) => sign(ec, { exp: now() - 31 }), '"exp"'],
  ["no expiry", ({ sign }) => sign(ec, { exp: undefined }), '"exp"'],
  ["a future start", ({ sign }) => sign(ec, { nbf: now() + 600 }), '"nbf"'],
  ["a wrong signature", ({ sign }) => sign({ ...otherEc, kid: "e" }), "signature"],
  ["a shared secret", ({ sign }) => sign({ alg: "HS256", kid: "r", privateKey: Buffer.from(rsa.jwk.n) }), '"alg"'],
  ["no signature", ({ usual }) => new UnsecuredJWT(usual()).encode(), '"alg"'],
  ["no structure", () => "nonsense", "Invalid"],
])("a token with %s is refused, from a caller and as an entity", async (_, make, reason) => {
  const platform = await start();
  const token = await make(platform);
  expect(await platform.call(token)).toMatchObject({ status: 401, body: { message: expect.stringContaining(reason) } });
  await expect(platform.authenticator.verifyEntityToken(token)).rejects.toMatchObject({ code: Code.InvalidArgument });
});

test("a token given as an entity needs no proof", async () => {
  const { sign, authenticator } = await start();
  expect(await authenticator.verifyEntityToken(await sign(ec, { cnf: { jkt: "x" } }))).toMatchObject({ sub: "u1" });
});

test("a token with no kid is tried against each key", async () => {
  const { sign, statusOf } = await start({ keys: [ec, otherEc] });
  expect(await statusOf(sign({ ...otherEc, kid: undefined }))).toBe(200);
  expect(await statusOf(sign(await newKey("ES256")))).toBe(401);
});

test("a token that was accepted is refused once it expires", async () => {
  const { sign, statusOf } = await start();
  const token = await sign(ec, { exp: now() + 5 });
  expect(await statusOf(token)).toBe(200);
  advanceClock(40);
  expect(await statusOf(token)).toBe(401);
});

test("an issuer that is down at the start gives unavailable, and is tried again at a bounded rate", async () => {
  const { idp, sign, statusOf } = await start({ up: false });
  advanceClock(0);
  expect([await statusOf(sign(ec)), await statusOf(sign(ec)), idp.attempts]).toEqual([503, 503, 1]);
  idp.up = true;
  advanceClock(5);
  expect(await statusOf(sign(ec))).toBe(200);
});

test("a new key is fetched, but a flood of unknown ones causes one fetch", async () => {
  const { idp, sign, statusOf } = await start();
  await statusOf(sign(ec));
  advanceClock(5);
  const flood = Array.from({ length: 10 }, (_, index) => statusOf(sign({ ...otherEc, kid: `k${index}` })));
  expect([new Set(await Promise.all(flood)), idp.attempts]).toEqual([new Set([401]), 2]);
  idp.keys = [otherEc];
  advanceClock(5);
  expect(await statusOf(sign(otherEc))).toBe(200);
});

test("known keys outlast an outage, and a withdrawn key stops working", async () => {
  const { idp, sign, statusOf } = await start();
  const token = await sign(ec);
  await statusOf(token);
  idp.keys = [rsa];
  advanceClock(601);
  expect(await statusOf(token)).toBe(401);
  idp.up = false;
  advanceClock(601);
  expect([await statusOf(sign(rsa)), await statusOf(sign(otherEc))]).toEqual([200, 503]);
});

test.each([
  [{ issuer: "https://other.example.com" }, 'names another issuer, "https://other.example.com"'],
  [{ page: "<html>Sign in</html>" }, "openid-configuration did not answer with a JSON object"],
  [{ up: false }, "openid-configuration answered with status 502"],
])("an issuer with %o is not trusted, and the log says why", async (settings, cause) => {
  const { sign, statusOf, logged } = await start(settings);
  expect(await statusOf(sign(ec, { iss: "https://other.example.com" }))).toBe(503);
  expect(logged).toEqual([expect.stringContaining(cause)]);
});

test("the well-known fields describe the issuer and DPoP", async () => {
  const { url, authenticator } = await start();
  expect(await authenticator.wellKnownFields()).toEqual({
    platform_issuer: url,
    idp: { issuer: url, jwks_uri: `${url}/keys` },
    supports_dpop: true,
    dpop_nonce_required: false,
    dpop_signing_alg_values_supported: expect.arrayContaining(["RS256", "ES256"]),
  });
});
