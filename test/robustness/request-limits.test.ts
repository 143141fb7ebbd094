import { afterAll, beforeAll, expect, test } from "vitest";
import { CLAIMS_MAX_DEPTH } from "../../src/conditions/claims.ts";
import { requestLimits } from "../../src/server/services/limits.ts";
import { requestsOf, signed, wrapped } from "../kas/support.ts";
import { createWorkspace } from "../support/cli.ts";
import { fqn } from "../support/manifests.ts";
import { claimsEntity, eventually, serve } from "../support/server.ts";

const DECISIONS = "authorization.v2.AuthorizationService";
const VALUE = fqn("classification/confidential");

let space;
let api;
beforeAll(async () => {
  space = createWorkspace();
  space.copyExamples();
  api = await serve(space, ["--watch", "policy"], { env: { NODE_OPTIONS: "--max-old-space-size=384" } });
});
afterAll(() => space.remove());

const times = (count, item) => Array(count).fill(item);
const resourceOf = (...fqns) => ({ attributeValues: { fqns } });
const chainOf = (entities) => ({ entityChain: { entities } });
const question = (fields) => ({
  entityIdentifier: chainOf([claimsEntity({ groups: ["engineering"] })]),
  action: { name: "read" },
  resources: [resourceOf(VALUE)],
  ...fields,
});
const ask = (fields) => api.call(`${DECISIONS}/GetDecisionMultiResource`, question(fields));
const askAs = (claims) => ask({ entityIdentifier: chainOf([claimsEntity(claims)]) });
const refusal = (text) => ({ status: 400, body: { code: "invalid_argument", message: expect.stringContaining(text) } });

const requestsWith = {
  maxResources: (count) => ask({ resources: times(count, resourceOf(VALUE)) }),
  maxBulkRequests: (count) => api.call(`${DECISIONS}/GetDecisionBulk`, { decisionRequests: times(count, question()) }),
  maxEntities: (count) => ask({ entityIdentifier: chainOf(times(count, claimsEntity({}))) }),
  maxObligations: (count) => ask({ fulfillableObligationFqns: times(count, "https://example.com/obl/a/value/b") }),
  maxResourceValues: (count) => ask({ resources: [resourceOf(...times(count, VALUE))] }),
  async maxRewrapKeys(count) {
    const file = await wrapped(api, []);
    // Only the first is real, to spare a thousand RSA operations.
    const files = [file, ...times(count - 1, { policy: "", keyAccess: {} })];
    return api.call("kas.AccessService/Rewrap", await signed({ requests: requestsOf(...files) }));
  },
};

test.each(Object.entries(requestLimits))(
  "%s is served at its default, and refused just and far above",
  async (name, limit) => {
    expect((await requestsWith[name](limit.default)).status).toBe(200);
    for (const count of [limit.default + 1, limit.default * 20]) {
      expect(await requestsWith[name](count)).toEqual(refusal(`${count} is over the limit of ${limit.default}`));
    }
  },
);

test("claims are served at the deepest nesting, and refused just and far above", async () => {
  const nestedText = (depth) => `${'{"a":'.repeat(depth)}1${"}".repeat(depth)}`;
  const send = async (depth) => {
    const body = JSON.stringify(question({ entityIdentifier: chainOf([claimsEntity("CLAIMS")]) }));
    const response = await fetch(`${api.url}/${DECISIONS}/GetDecisionMultiResource`, {
      method: "POST",
      headers: { "content-type": "application/json", authorization: `Bearer ${await api.token()}` },
      body: body.replace('"CLAIMS"', nestedText(depth)),
    });
    return { status: response.status, body: await response.json() };
  };
  expect((await send(CLAIMS_MAX_DEPTH)).status).toBe(200);
  expect(await send(CLAIMS_MAX_DEPTH + 1)).toEqual(refusal(`more than ${CLAIMS_MAX_DEPTH} deep`));
  expect(await send(200_000)).toEqual(refusal("depth"));
});

/** In version 1, each of 200 chains gets an answer for each resource. */
function askV1({ id = "", claims = {}, resources = 1, fqns = [VALUE], actions = [] }) {
  const entityChains = [{ id, entities: [claimsEntity(claims)] }, ...times(199, { entities: [] })];
  const resourceAttributes = times(resources, { attributeValueFqns: fqns });
  const decisionRequests = [{ entityChains, resourceAttributes, actions }];
  return api.call("authorization.AuthorizationService/GetDecisions", { decisionRequests });
}

test.each([
  ["a chain's id", { id: "i".repeat(1e6), resources: 1000 }, "characters"],
  ["an FQN", { fqns: ["f".repeat(4e6)] }, "characters"],
  ["an action's name", { actions: [{ name: "a".repeat(4e6) }] }, "characters"],
  ["actions", { actions: times(101, { name: "read" }) }, "101 is over the limit of 100"],
])("version 1 refuses to repeat %s without bound", async (_, fields, cause) => {
  expect(await askV1(fields)).toEqual(refusal(cause));
});

test("version 1 answers for a subject with a huge name, and the trail keeps its start", async () => {
  expect((await askV1({ claims: { sub: "s".repeat(1e6) }, actions: times(100, { name: "read" }) })).status).toBe(200);
  const trail = () => space.ok(["audit", "export", "--type", "decision"]);
  await eventually(async () => expect((await trail()).includes(`"subject":"${"s".repeat(1000)}"}`)).toBe(true));
});

test.each([
  ["100,000 groups", () => askAs({ groups: Array.from({ length: 100_000 }, (_, index) => `g${index}`) }), 200],
  [
    "a long claim name above many others",
    () => askAs({ ["a".repeat(1e6)]: Object.fromEntries(times(5000, 0).map((_, index) => [`k${index}`, 1])) }),
    400,
  ],
  ["an FQN of megabytes", () => ask({ resources: [resourceOf(`${VALUE}${"-a".repeat(2e6)}!`)] }), 200],
  ["a resource's FQN of megabytes", () => ask({ resources: [{ registeredResourceValueFqn: "a.".repeat(2e6) }] }), 400],
  ["an entity's token of megabytes", () => ask({ entityIdentifier: { token: { jwt: "ey.".repeat(2e6) } } }), 400],
  [
    "a signed request of megabytes",
    () => api.call("kas.AccessService/Rewrap", { signedRequestToken: "e".repeat(6e6) }),
    400,
  ],
  ["a body of 17 MiB", () => ask({ padding: "x".repeat(17 * 2 ** 20) }), 413],
])("%s gets a short answer within a small heap", async (_, send, expected) => {
  const { status, body } = await send();
  expect({ status, isShort: JSON.stringify(body).length < 2000 }).toEqual({ status: expected, isShort: true });
  expect(await api.decide({ groups: ["engineering"] }, VALUE)).toBe("PERMIT");
});
