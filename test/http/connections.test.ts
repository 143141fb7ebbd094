import { EventEmitter, once } from "node:events";
import { connect as connectHttp2, constants } from "node:http2";
import { setTimeout as delay } from "node:timers/promises";
import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { listen } from "../../src/server/http/listener.ts";
import { AccessService } from "../../src/wire/gen/kas/kas_pb.ts";
import { frames, head, open, restOf } from "./raw.ts";
import { ask, clientFor, PROTOCOLS, startServer } from "./server.ts";

const quick = { listener: { timeouts: { headersMs: 300, bodyMs: 300 } } };
const LONGER_THAN_A_TEST = 3_600_000;

/** A server whose one handler waits to be released. */
async function startHeld() {
  const events = new EventEmitter();
  async function publicKey() {
    events.emit("entered");
    await once(events, "release");
    return { kid: "k".repeat(3_000_000) };
  }
  return { events, ...(await startServer({ services: [(router) => router.service(AccessService, { publicKey })] })) };
}

test("a request that arrives a byte at a time is not taken for HTTP/2", async () => {
  const { port } = await startServer();
  const socket = open(port, "P");
  await delay(30);
  socket.write(`${head("/nowhere").slice(1)}{}`);
  expect((await once(socket, "data"))[0]).toMatch(/^HTTP\/1.1 404/);
});

test("a caller with no token is refused before its body is read", async () => {
  const { port } = await startServer();
  expect((await once(open(port, head("/kas.AccessService/Rewrap")), "data"))[0]).toMatch(/^HTTP\/1.1 401/);
});

test.each([
  ["nothing", "", /^$/],
  ["half a preface", "PRI * ", /^$/],
  ["half its headers", "GET / HTTP/1.1\r\n", /^HTTP\/1.1 408/],
  ["no body", head("/kas.AccessService/PublicKey"), /^HTTP\/1.1 408.*did not arrive within 300 ms/s],
])("a client that sends %s is cut off", async (_, text, answer) => {
  const { port } = await startServer(quick);
  expect(await restOf(open(port, text))).toMatch(answer);
});

test("an HTTP/1.1 connection lasts while it is used, and is closed once it is idle", async () => {
  const { port } = await startServer({ listener: { timeouts: { headersMs: 300, idleMs: 1500 } } });
  const request = `${head("/nowhere")}{}`;
  const socket = open(port, request);
  const answers = restOf(socket);
  for (let more = 0; more < 4; more++) await delay(450).then(() => socket.write(request));
  expect((await answers).match(/HTTP\/1.1 \d+/g)).toEqual(Array(5).fill("HTTP/1.1 404"));
});

test("a later request on a connection has no longer for its headers than the first", async () => {
  const { port } = await startServer(quick);
  expect(await restOf(open(port, `${head("/nowhere")}{}GET / HTTP/1.1\r\n`))).toMatch(/^HTTP\/1.1 404.*HTTP\/1.1 408/s);
});

test("a body that nobody reads may not trickle in for ever", async () => {
  const { port } = await startServer(quick);
  const socket = open(port, head("/nowhere", { "content-length": 100_000 })).on("error", () => undefined);
  const trickle = setInterval(() => socket.write(" "), 50);
  onTestFinished(() => clearInterval(trickle));
  expect((await once(socket, "data"))[0]).toMatch(/^HTTP\/1.1 404/);
  await new Promise((resolve) => socket.on("close", resolve));
});

test("over HTTP/2 a late body gets 408, and an idle session is ended", async () => {
  const { url } = await startServer({ listener: { timeouts: { bodyMs: 100, idleMs: 1500 } } });
  const session = connectHttp2(url);
  const headers = { ":method": "POST", ":path": "/kas.AccessService/PublicKey", "content-type": "application/json" };
  const [response] = await once(session.request(headers).resume(), "response");
  expect(response[":status"]).toBe(408);
  await once(session, "close");
});

test.each(PROTOCOLS)("closing lets a request in flight finish: $name", async (protocol) => {
  const { events, url, close } = await startHeld();
  const answer = clientFor(AccessService, url, protocol).publicKey({});
  await once(events, "entered");
  const closed = close(LONGER_THAN_A_TEST);
  await expect(ask(url, { agent: false })).rejects.toMatchObject({ code: "ECONNREFUSED" });
  await delay(300);
  events.emit("release");
  expect((await answer).kid).toHaveLength(3_000_000);
  await closed;
});

test.each(PROTOCOLS)(
  "a client that hangs up aborts the handler's signal, and harms nothing: $name",
  async (protocol) => {
    const [client, events] = [new AbortController(), new EventEmitter()];
    async function publicKey(_, { signal }) {
      client.abort();
      await once(signal, "abort");
      events.emit("aborted");
      return {};
    }
    const { url, log } = await startServer({ services: [(router) => router.service(AccessService, { publicKey })] });
    const call = clientFor(AccessService, url, protocol).publicKey({}, { signal: client.signal });
    await Promise.all([once(events, "aborted"), expect(call).rejects.toThrow()]);
    expect([(await ask(url)).status, log]).toEqual([404, []]);
  },
);

test("closing ends idle connections of every kind", async () => {
  const { port, url, close } = await startServer({ listener: { timeouts: { headersMs: LONGER_THAN_A_TEST } } });
  const [silent, http1, http2] = [open(port, "").resume(), open(port, `${head("/")}{}`), connectHttp2(url)];
  await Promise.all([once(http1, "data"), once(http2, "remoteSettings")]);
  await Promise.all([close(LONGER_THAN_A_TEST), ...[silent, http1, http2].map((client) => once(client, "close"))]);
  expect([silent.destroyed, http1.destroyed, http2.destroyed]).toEqual([true, true, true]);
});

test.each(["NGHTTP2_CANCEL", "NGHTTP2_NO_ERROR"])(
  "calls that are reset with %s as they start keep no room, and hold up no closing",
  async (code) => {
    const services = [(router) => router.service(AccessService, { publicKey: () => ({}) })];
    const { port, post, close } = await startServer({ services, limits: { maxInFlight: 1 } });
    const calls = ["application/json", "application/grpc"].flatMap((type, index) => [
      frames.post(2 * index + 1, "/kas.AccessService/PublicKey", { "content-type": type }),
      frames.data(2 * index + 1, "{"),
      frames.reset(2 * index + 1, constants[code]),
    ]);
    await once(open(port, Buffer.concat([frames.opening, ...calls])), "data");
    await delay(50);
    expect((await post("/kas.AccessService/PublicKey")).status).toBe(200);
    await close(LONGER_THAN_A_TEST);
  },
);

test.each(["application/json", "application/grpc-web"])(
  "a refusal in %s that its client drops unread holds up no closing",
  async (type) => {
    const { port, close } = await startHeld();
    const call = frames.post(1, "/kas.AccessService/Rewrap", { "content-type": type });
    const socket = open(port, Buffer.concat([frames.opening, frames.noWindow, call]));
    const answerBegins = "\x01\x04\0\0\0\x01";
    await new Promise((resolve) => socket.on("data", (text) => text.includes(answerBegins) && resolve()));
    socket.write(frames.reset(1, constants.NGHTTP2_NO_ERROR));
    await Promise.all([close(LONGER_THAN_A_TEST), once(socket, "close")]);
    expect(socket.destroyed).toBe(true);
  },
);

test("closing lets a slow client read the rest of an answer that has begun", async () => {
  const body = "x".repeat(30_000_000);
  const routes = [{ method: "POST", path: "/large", access: "public", handle: () => ({ status: 200, body }) }];
  const { port, close } = await startServer({ routes });
  const socket = open(port, `${head("/large")}{}`);
  await once(socket, "readable");
  const closed = close(LONGER_THAN_A_TEST);
  expect((await restOf(socket)).length).toBeGreaterThan(body.length);
  await closed;
});

test("closing does not wait for a stuck request beyond its grace", async () => {
  const { events, post, close } = await startHeld();
  const answer = post("/kas.AccessService/PublicKey").catch((error) => error);
  await once(events, "entered");
  await close(50);
  expect(await answer).toMatchObject({ code: "ECONNRESET" });
});

test("a port is unavailable until it serves, and one that is taken gives a clear error", async () => {
  const options = { host: "127.0.0.1", port: 0, logger: pino({ enabled: false }) };
  const { url, port, close } = await listen(options);
  onTestFinished(() => close());
  expect((await ask(url)).status).toBe(503);
  await expect(listen({ ...options, port })).rejects.toThrow(`cannot listen on 127.0.0.1:${port}`);
});
