import { expect, test } from "vitest";
import { startPlatform, TdfopsError } from "../../src/index.ts";
import { workspace } from "../support/cli.ts";
import { attribute, mapping, namespace, yaml } from "../support/manifests.ts";
import { apiAt } from "../support/server.ts";

const POLICY = yaml(namespace(), attribute("level", "ANY_OF", ["secret"]), mapping("staff", "level/secret", "staff"));
const NAMESPACES = "policy.namespaces.NamespaceService";

async function start(options = {}, policy = POLICY) {
  const space = workspace({ "policy.yaml": policy });
  const place = { store: space.path("store.db"), watch: space.path("policy.yaml"), listen: "127.0.0.1:0" };
  const platform = await startPlatform({ ...place, dev: true, ...options });
  space.beforeRemoval(() => platform.close());
  return platform;
}

test("options mean what the flags of the same name mean", async () => {
  const strict = apiAt((await start({ enforceDpop: true })).url);
  expect((await strict.call(`${NAMESPACES}/ListNamespaces`)).status).toBe(401);

  const api = apiAt((await start({ managedWrites: "deny", corsOrigin: [], maxStale: undefined })).url);
  const [{ id }] = (await api.ok(`${NAMESPACES}/ListNamespaces`)).namespaces;
  expect((await api.call(`${NAMESPACES}/DeactivateNamespace`, { id })).body.code).toBe("failed_precondition");
});

test.each([
  [{ enforceDPoP: true }, { message: 'unknown option "enforceDPoP"', hint: 'did you mean "enforceDpop"?' }],
  [{ maxStale: 5000 }, { message: expect.stringMatching(/^the option maxStale is invalid.*30s/) }],
  [{ managedWrites: true }, { message: expect.stringMatching(/^the option managedWrites is invalid.*deny, allow/) }],
  [{ listen: { port: 0 } }, { message: "the option listen must be written as --listen <host:port> takes it" }],
  [{ middleware: () => {} }, { message: "the option middleware must be a list of functions" }],
  [{ rootKey: "short" }, { message: "the root key in the option rootKey must be 64 hex digits" }],
])("%o is refused by name", async (options, error) => {
  await expect(start(options)).rejects.toMatchObject({ code: "invalid_argument", ...error });
});

test("a program can tell that its manifests are broken", async () => {
  const { owners } = await (await start({ logLevel: "error" }, "kind: [")).status();
  expect(owners).toMatchObject([{ controller: { state: "stalled", problems: [expect.stringContaining("yaml:1")] } }]);
});

test("decide refuses a request of the wrong shape, and any request once the platform is closed", async () => {
  const platform = await start();
  const request = {
    entities: [{ claims: { groups: ["staff"] } }],
    action: "read",
    resources: [{ attributeValues: ["https://example.com/attr/level/value/secret"] }],
  };
  expect(platform.decide(request)).toEqual([{ permit: true, obligations: [] }]);
  for (const [mistake, message] of [
    [{ clientID: "app" }, 'unknown field "clientID" in request'],
    [{ entities: [{ groups: ["staff"] }] }, "request.entities[0] needs one of claims or registeredResource"],
    [{ resources: [{ attributeValues: "x" }] }, "request.resources[0].attributeValues must be a list"],
    [{ action: undefined }, 'request needs the field "action"'],
  ]) {
    expect(() => platform.decide({ ...request, ...mistake })).toThrow(new TdfopsError("invalid_argument", message));
  }
  await platform.close();
  expect(() => platform.decide(request)).toThrow("the platform is closed");
});
