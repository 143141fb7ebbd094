import { randomBytes } from "node:crypto";
import { UnsecuredJWT } from "jose";
import { generateKeyPair, importPublicKey, makeBinding } from "../../src/crypto/index.ts";
import { writePolicy } from "../../src/tdf/policy.ts";
import { groupOf, OPEN_VALUE, valueFqn } from "./policy.ts";
import { post, type Subject } from "./subject.ts";
import { load } from "./wrk.ts";

export const AUTHORIZATION = "/authorization.v2.AuthorizationService";
export const REWRAP = "/kas.AccessService/Rewrap";

export function entityIn(...groups: string[]): object {
  const claims = {
    "@type": "type.googleapis.com/google.protobuf.Struct",
    value: { sub: groups[0], groups: ["staff", ...groups] },
  };
  return { entityChain: { entities: [{ category: "CATEGORY_SUBJECT", claims }] } };
}

export const resourceOf = (value: number): object => ({ attributeValues: { fqns: [valueFqn(value)] } });

/** Spreads consecutive numbers over the whole policy. */
export const scattered = (number: number, { values }: Subject): number => (number * 7919) % values;

export const decisionOn = (value: number, group: string): object => ({
  entityIdentifier: entityIn(group),
  action: { name: "read" },
  resource: resourceOf(value),
});

/** Every other one is a denial. */
export const decisions = (subject: Subject): object[] =>
  Array.from({ length: 5000 }, (_, number) => {
    const value = scattered(number, subject);
    return decisionOn(value, number % 2 === 0 ? groupOf(value) : "outsiders");
  });

/** Each request has its own data keys, and they take turns among several session keys. */
export async function rewraps(subject: Subject, algorithm: string, keysEach: number): Promise<object[]> {
  const { publicKey, kid } = await post<{ publicKey: string; kid: string }>(subject, "/kas.AccessService/PublicKey", {
    algorithm,
  });
  const key = await importPublicKey(publicKey);
  const sessions = await Promise.all(Array.from({ length: 8 }, () => generateKeyPair("rsa:2048")));
  const oneFile = (_: unknown, index: number): object => {
    const dataKey = randomBytes(32);
    const body = writePolicy({ attributes: [OPEN_VALUE], dissem: [] });
    const wrapped = key.wrap(dataKey);
    const policyBinding = { alg: "HS256", hash: makeBinding(dataKey, body) };
    const keyAccessObject = {
      ...wrapped,
      kid,
      policyBinding,
      wrappedKey: Buffer.from(wrapped.wrappedKey).toString("base64"),
    };
    return {
      policy: { id: `p${index}`, body },
      keyAccessObjects: [{ keyAccessObjectId: `k${index}`, keyAccessObject }],
    };
  };
  const requests = Array.from({ length: Math.max(8, 200 / keysEach) }, (_, number) => {
    const body = {
      clientPublicKey: sessions[number % sessions.length]?.publicPem,
      requests: Array.from({ length: keysEach }, oneFile),
    };
    return {
      signedRequestToken: new UnsecuredJWT({ requestBody: JSON.stringify(body) })
        .setIssuedAt()
        .setExpirationTime("2h")
        .encode(),
    };
  });
  // A refused key is still a 200, which wrk would count.
  const reply = JSON.stringify(await post(subject, REWRAP, requests[0] ?? {}));
  if (reply.split('"permit"').length !== keysEach + 1) throw new Error(`the rewrap was refused: ${reply}`);
  return requests;
}

/** Gives requests a second. With `url`, the same requests go to another server, such as the floor. */
export function loadOf(
  subject: Subject,
  path: string,
  bodies: readonly object[],
  url = subject.url,
): (seconds: number) => Promise<number> {
  const { tokens } = subject;
  const run = load(
    bodies.map((body, index) => ({ token: tokens[index % tokens.length] ?? "", body })),
    subject.connections,
  );
  return async (seconds) => {
    const perSecond = await run(url + path, seconds);
    // wrk leaves requests in flight. One more waits behind them, so that they do not count against the next load.
    await post({ ...subject, url }, path, bodies[0] ?? {});
    return perSecond;
  };
}
