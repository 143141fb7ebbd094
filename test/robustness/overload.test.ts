import { once } from "node:events";
import { request } from "node:http";
import { Code } from "@connectrpc/connect";
import { compressionGzip } from "@connectrpc/connect-node";
import { expect, onTestFinished, test, vi } from "vitest";
import { NamespaceService } from "../../src/wire/gen/policy/namespaces/namespaces_pb.ts";
import { bearer, clientFor, PROTOCOLS } from "../http/server.ts";
import { outcomeOf, requestsOf, signed, wrapped } from "../kas/support.ts";
import { localPlatform } from "../support/local-platform.ts";
import { keys } from "../support/manifests.ts";
import { embed, eventually } from "../support/server.ts";

const LIST = "policy.namespaces.NamespaceService/ListNamespaces";
const CREATE = "policy.namespaces.NamespaceService/CreateNamespace";
const PUBLIC = "kas.AccessService/PublicKey";
const busy = (flag) => ({ status: 503, body: { code: "unavailable", message: expect.stringContaining(`(${flag})`) } });

function barrier() {
  let release;
  const blocked = new Promise((resolve) => {
    release = resolve;
  });
  onTestFinished(() => release());
  return { blocked, release };
}

/** Sends all of a request but its last byte. */
function stall(api, rpc, headers = {}, padding = 0) {
  const pending = request(`${api.url}/${rpc}`, {
    method: "POST",
    agent: false,
    headers: { "content-type": "application/json", ...headers },
  });
  pending.on("error", () => undefined).write(`{${" ".repeat(padding)}`);
  onTestFinished(() => void pending.destroy());
  return {
    leave: () => pending.destroy(),
    finish: async () => (await once(pending.end("}"), "response"))[0].resume().statusCode,
  };
}

/** `stalled` resolves once the server has the request, so that no later one can take its place. */
async function start(limits) {
  const local = await localPlatform();
  await local.apply(keys());
  const arrivals = vi.fn((_request, _response, next) => next());
  const api = await embed(local.space, { limits, middleware: [arrivals] });
  const admin = bearer(await api.token());
  const stalled = async (...args) => {
    arrivals.mockClear();
    const held = stall(api, ...args);
    await eventually(() => expect(arrivals).toHaveBeenCalled());
    return held;
  };
  return { api, admin, stalled };
}

test("requests past the limit are refused in every protocol, and room returns as others finish or leave", async () => {
  const { api, admin, stalled } = await start({ maxInFlight: 2 });
  const first = await stalled(LIST, admin);
  await api.ok(LIST);
  const second = await stalled(LIST, admin);
  expect(await api.call(LIST)).toEqual(busy("--max-in-flight"));
  for (const protocol of PROTOCOLS) {
    const call = clientFor(NamespaceService, api.url, protocol).listNamespaces({}, { headers: admin });
    await expect(call, protocol.name).rejects.toMatchObject({
      code: Code.Unavailable,
      rawMessage: expect.stringContaining("busy"),
    });
  }
  first.leave();
  await eventually(() => api.ok(LIST));
  expect(await second.finish()).toBe(200);
});

test("slow strangers crowd out neither callers with a token nor probes", async () => {
  const { api, stalled } = await start({ maxInFlight: 1 });
  await stalled(PUBLIC);
  expect(await api.call(PUBLIC, {}, { as: null })).toEqual(busy("--max-in-flight"));
  expect((await api.call(LIST)).status).toBe(200);
  expect((await fetch(`${api.url}/healthz`)).status).toBe(200);
});

test("bodies share one allowance, which a lone body may pass", async () => {
  const { api, admin, stalled } = await start({ maxInFlightBytes: 10_000 });
  const large = { padding: "x".repeat(20_000) };
  await api.ok(LIST, large);
  const held = await stalled(LIST, admin, 9000);
  await eventually(async () => expect(await api.call(LIST, large)).toEqual(busy("--max-in-flight-bytes")));
  await api.ok(LIST);
  expect(await held.finish()).toBe(200);
  await api.ok(LIST, large);
});

test.each(PROTOCOLS)("a compressed body counts at its full size: $name", async (protocol) => {
  const { api, admin, stalled } = await start({ maxInFlightBytes: 10_000 });
  const client = clientFor(NamespaceService, api.url, { ...protocol, sendCompression: compressionGzip });
  const create = (name, size) =>
    client.createNamespace({ name, metadata: { labels: { a: "x".repeat(size) } } }, { headers: admin });
  await stalled(LIST, admin, 5000);
  await create("small.example.com", 2000);
  await expect(create("large.example.com", 8000)).rejects.toThrow("--max-in-flight-bytes");
});

test("writes past the limit are refused and leave nothing, while reads and the controller's turn go on", async () => {
  const { api } = await start({ maxQueuedWrites: 3 });
  await api.token();
  const { blocked, release } = barrier();
  void api.platform.exclusively(() => blocked);
  const answers = [];
  const calls = Array.from({ length: 20 }, async (_, index) =>
    answers.push(await api.call(CREATE, { name: `n${index}.example.com` })),
  );
  await eventually(() => expect(answers).toEqual(Array(17).fill(busy("--max-queued-writes"))));
  await api.ok(LIST);
  const controllersTurn = api.platform.exclusively(async () => "taken");
  release();
  await Promise.all(calls);
  expect(await controllersTurn).toBe("taken");
  expect((await api.ok(LIST)).namespaces).toHaveLength(3);
});

test("rewraps past the limit are refused while the key's provider is slow, and accepted afterwards", async () => {
  const { api } = await start({ maxQueuedKeys: 3 });
  const file = await wrapped(api, []);
  const { keyring } = api.platform;
  const open = keyring.open.bind(keyring);
  const { blocked, release } = barrier();
  const opening = vi.spyOn(keyring, "open").mockImplementation((...args) => blocked.then(() => open(...args)));
  const rewrap = async (...files) =>
    api.call("kas.AccessService/Rewrap", await signed({ requests: requestsOf(...files) }));

  const waiting = rewrap(file, file);
  await eventually(() => expect(opening).toHaveBeenCalled());
  expect(await rewrap(file, file)).toEqual(busy("--max-queued-keys"));
  const fitting = outcomeOf(api, file, "alice");
  release();
  expect([(await waiting).status, await fitting]).toEqual([200, "permit"]);
  expect((await rewrap(file, file, file, file)).status).toBe(200);
});
