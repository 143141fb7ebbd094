import { once } from "node:events";
import { connect as connectHttp2, constants } from "node:http2";
import { setTimeout as delay } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { mapError } from "../../src/server/map-error.ts";
import { AccessService } from "../../src/wire/gen/kas/kas_pb.ts";
import { eventually } from "../support/server.ts";
import { head, open, restOf } from "./raw.ts";
import { clientFor, PROTOCOLS, startServer } from "./server.ts";

const PATH = "/kas.AccessService/PublicKey";
const EMPTY_FRAME = "\0\0\0\0\0";
const request = (body, headers = {}) => head(PATH, { "content-length": body.length, ...headers }) + body;
const grpcWebRequest = request(EMPTY_FRAME, { "content-type": "application/grpc-web+proto" });

const serving = (publicKey, options = {}) =>
  startServer({ services: [(router) => router.service(AccessService, { publicKey })], mapError, ...options });
const echo = ({ algorithm }) => ({ kid: algorithm });

test("a client that expects 100 Continue gets it, and then its answer", async () => {
  const { port } = await serving(echo);
  const socket = open(port, head(PATH, { expect: "100-continue", connection: "close" }));
  expect((await once(socket, "data"))[0]).toBe("HTTP/1.1 100 Continue\r\n\r\n");
  socket.write("{}");
  expect(await restOf(socket)).toMatch(/^HTTP\/1.1 200/);
});

test("a probe that closes its side as it asks is answered", async () => {
  const { port } = await serving(echo);
  expect(await restOf(open(port, request("{}")).end())).toMatch(/^HTTP\/1.1 200/);
});

test("pipelined requests run one after another, whatever their sizes", async () => {
  const steps = [];
  const { port } = await serving(async ({ algorithm }) => {
    steps.push(`${algorithm} starts`);
    await delay(20);
    steps.push(`${algorithm} ends`);
    return { kid: algorithm };
  });
  const [a, b, c] = ["a", "b", "c"].map((algorithm) => JSON.stringify({ algorithm }));
  const answers = await restOf(
    open(port, request(a) + request(b.padEnd(30_000)) + request(c, { connection: "close" })),
  );
  expect(answers).toMatch(/"kid":"a".*"kid":"b".*"kid":"c"/s);
  expect(steps).toEqual(["a starts", "a ends", "b starts", "b ends", "c starts", "c ends"]);
});

test("a client that pipelines past the limit is cut off", async () => {
  const { port } = await serving((_, { signal }) => once(signal, "abort").then(() => ({})));
  const socket = open(port, request("{}").repeat(1002)).on("error", () => undefined);
  await new Promise((resolve) => socket.resume().on("close", resolve));
  expect(socket.bytesRead).toBe(0);
});

test.each(PROTOCOLS)("a call that has been answered or refused gives its room back: $name", async (protocol) => {
  const { url } = await serving(echo, { limits: { maxInFlight: 1 } });
  const client = clientFor(AccessService, url, protocol);
  for (const algorithm of ["a", "b", "c"]) {
    expect((await client.publicKey({ algorithm })).kid).toBe(algorithm);
    await expect(client.publicKey({ algorithm: "x".repeat(70_000) })).rejects.toThrow("larger than the limit");
    await expect(client.rewrap({})).rejects.toThrow("a token is required");
  }
});

/** Each sends requests, and leaves once `moment` has passed. */
const leavers = {
  ...Object.fromEntries(
    Object.entries({ Connect: request("{}"), "gRPC-Web": grpcWebRequest }).map(([name, text]) => [
      `pipelined ${name}`,
      async ({ port }, moment) => {
        const socket = open(port, "");
        await new Promise((resolve) => socket.write(text.repeat(3), resolve));
        await moment();
        socket.resetAndDestroy();
      },
    ]),
  ),
  async gRPC({ url }, moment) {
    const session = connectHttp2(url);
    onTestFinished(() => session.destroy());
    await once(session, "remoteSettings");
    const stream = session.request({ ":method": "POST", ":path": PATH, "content-type": "application/grpc" });
    await new Promise((resolve) => stream.end(EMPTY_FRAME, resolve));
    await moment();
    stream.close(constants.NGHTTP2_CANCEL);
  },
};

test.each(Object.keys(leavers))("a client that leaves, at once or later, keeps no room: %s", async (name) => {
  const handler = vi.fn(async ({ algorithm }, { signal }) => {
    if (algorithm !== "quick" && !signal.aborted) await once(signal, "abort");
    return {};
  });
  const server = await serving(handler, { limits: { maxInFlight: 3 } });
  await leavers[name](server, () => eventually(() => expect(handler).toHaveBeenCalled()));
  await leavers[name](server, () => undefined);
  await delay(50);

  await eventually(async () => {
    const sockets = [1, 2, 3].map(() => open(server.port, head(PATH, { "content-length": 21, connection: "close" })));
    await delay(50);
    for (const socket of sockets) socket.write('{"algorithm":"quick"}');
    for (const answer of await Promise.all(sockets.map(restOf))) expect(answer).toMatch(/^HTTP\/1.1 200/);
  }, 5000);
  expect(server.log).toEqual([]);
});
