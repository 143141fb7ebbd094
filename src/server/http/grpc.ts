import type { DescMethodUnary, Message } from "@bufbuild/protobuf";
import { Code, ConnectError, createConnectRouter, createContextKey, createContextValues } from "@connectrpc/connect";
import { createAsyncIterable, encodeEnvelope } from "@connectrpc/connect/protocol";
import {
  compressionBrotli,
  compressionGzip,
  universalRequestFromNodeRequest,
  universalResponseToNodeResponse,
} from "@connectrpc/connect-node";
import { JSON_OPTIONS } from "./api.ts";
import { type BodyLimits, readBody } from "./body.ts";
import { decompress } from "./compression.ts";
import { EXCHANGE } from "./context.ts";
import { type Exchange, type HttpRequest, headerOf, mediaTypeOf } from "./exchange.ts";
import { parseMessage } from "./message.ts";
import type { Rpc } from "./rpcs.ts";

/** A flag byte and a length. */
const FRAME_HEADER_BYTES = 5;
const [PLAIN, COMPRESSED] = [0, 1];
const EMPTY_FRAMES = { json: encodeEnvelope(PLAIN, Buffer.from("{}")), binary: encodeEnvelope(PLAIN, Buffer.alloc(0)) };

type Read = () => Promise<Message>;
const READ = createContextKey<Read>(() => Promise.reject(new Error("this call has no message")));

/** Answers one call. If `read` fails, its error is the call's status, and the handler does not run. */
export type GrpcHandler = (exchange: Exchange, read: Read) => Promise<void>;

export function isGrpc(request: HttpRequest): boolean {
  return request.method === "POST" && /^application\/grpc(-web)?(\+proto|\+json)?$/.test(mediaTypeOf(request));
}

const isJson = (request: HttpRequest): boolean => mediaTypeOf(request).endsWith("+json");

export async function readGrpcMessage({ method }: Rpc, request: HttpRequest, limits: BodyLimits): Promise<Message> {
  const bytes = unframe(await readBody(request, limits), headerOf(request, "grpc-encoding") ?? "identity", limits);
  return parseMessage(method.input, bytes, isJson(request));
}

function unframe(body: Buffer, compression: string, limits: BodyLimits): Uint8Array {
  const end = FRAME_HEADER_BYTES + (body.length < FRAME_HEADER_BYTES ? 0 : body.readUInt32BE(1));
  if (body.length === 0 || body.length > end) throw new ConnectError("a call takes one message", Code.Unimplemented);
  if (body.length < end) throw new ConnectError("the message is cut short", Code.InvalidArgument);
  const [flag, message] = [body[0], body.subarray(FRAME_HEADER_BYTES)];
  if (flag === PLAIN) return message;
  if (flag !== COMPRESSED) throw new ConnectError(`a message's flag must be 0 or 1, not ${flag}`, Code.InvalidArgument);
  // The code that gRPC's page on compression asks for.
  if (compression === "identity") throw new ConnectError("a compressed message needs grpc-encoding", Code.Internal);
  return decompress(message, compression, limits);
}

/**
 * gRPC and gRPC-Web, through the Connect library, which handles headers, deadlines and the answer. It is given an empty
 * message in place of the client's: it would expand and parse that outside our limits, and quote it whole in an error.
 */
export function createGrpcHandler({ method, call }: Rpc): GrpcHandler {
  const router = createConnectRouter({
    connect: false,
    acceptCompression: [compressionGzip, compressionBrotli],
    jsonOptions: JSON_OPTIONS,
  });
  router.rpc(method as DescMethodUnary, async (_, context) => call(await context.values.get(READ)(), context));
  const [handle] = router.handlers;
  if (!handle) throw new Error(`no gRPC handler for ${method.name}`);

  return async (exchange, read) => {
    const { request, response } = exchange;
    const values = createContextValues().set(EXCHANGE, exchange).set(READ, read);
    const answer = await handle({
      ...universalRequestFromNodeRequest(request, response, undefined, values),
      body: createAsyncIterable([isJson(request) ? EMPTY_FRAMES.json : EMPTY_FRAMES.binary]),
    });
    // Not awaited: it waits for an event that Node never sends. It fails only when the client has gone.
    universalResponseToNodeResponse(answer, response).catch(() => response.destroy());
  };
}
