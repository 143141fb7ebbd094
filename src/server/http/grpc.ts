import type { DescMethodUnary } from "@bufbuild/protobuf";
import { Code, ConnectError, createConnectRouter, createContextValues } from "@connectrpc/connect";
import { encodeEnvelope } from "@connectrpc/connect/protocol";
import {
  compressionBrotli,
  compressionGzip,
  universalRequestFromNodeRequest,
  universalResponseToNodeResponse,
} from "@connectrpc/connect-node";
import { JSON_OPTIONS } from "./api.ts";
import { type BodyLimits, readBody, textOf } from "./body.ts";
import { decompress } from "./compression.ts";
import { EXCHANGE } from "./context.ts";
import { type Exchange, type HttpRequest, headerOf, mediaTypeOf } from "./exchange.ts";
import type { Rpc } from "./rpcs.ts";
import { expandShortEnums } from "./short-enums.ts";
import { checkBinaryValues, checkJsonValues } from "./value-count.ts";

/** A flag byte, which is 0 unless the message is compressed, and a length. */
const FRAME_HEADER_BYTES = 5;

/** Answers one call. If `read` fails, its error is the call's status, and the handler does not run. */
export type GrpcHandler = (exchange: Exchange, read: () => Promise<Uint8Array>) => Promise<void>;

export function isGrpc(request: HttpRequest): boolean {
  return request.method === "POST" && /^application\/grpc(-web)?(\+proto|\+json)?$/.test(mediaTypeOf(request));
}

/** A call's one message, framed and expanded. The library would expand it without counting it against the server's room. */
export async function readFrame(request: HttpRequest, limits: BodyLimits): Promise<Uint8Array> {
  const frame = await readBody(request, limits);
  // One that is cut short is for the library to report.
  if (frame.length < FRAME_HEADER_BYTES) return frame;
  const message = frame.subarray(FRAME_HEADER_BYTES);
  const length = frame.readUInt32BE(1);
  if (message.length > length) throw new ConnectError("a unary call takes one message", Code.Unimplemented);
  const compression = headerOf(request, "grpc-encoding") ?? "identity";
  if (frame[0] !== 1 || compression === "identity" || message.length < length) return frame;
  return encodeEnvelope(0, decompress(message, compression, limits));
}

/** gRPC and gRPC-Web, through the Connect library. */
export function createGrpcHandler({ method, call }: Rpc, maxBytes: number): GrpcHandler {
  const textDecoder = {
    decode(bytes: Uint8Array): string {
      const text = textOf(bytes);
      checkJsonValues(text);
      return expandShortEnums(method.input, text);
    },
  };
  const jsonOptions = { ...JSON_OPTIONS, textDecoder };
  const router = createConnectRouter({
    connect: false,
    acceptCompression: [compressionGzip, compressionBrotli],
    readMaxBytes: maxBytes,
    jsonOptions,
  });
  const [handle] = router.rpc(method as DescMethodUnary, call).handlers;
  if (!handle) throw new Error(`no gRPC handler for ${method.name}`);

  return async (exchange, read) => {
    const { request, response } = exchange;
    async function* body(): AsyncIterable<Uint8Array> {
      const frame = await read();
      checkBinaryValues(method.input, frame.subarray(FRAME_HEADER_BYTES));
      yield frame;
    }
    const values = createContextValues().set(EXCHANGE, exchange);
    const answer = await handle({
      ...universalRequestFromNodeRequest(request, response, undefined, values),
      body: body(),
    });
    // Writing fails only when the client has gone, and then there is nobody to tell.
    await universalResponseToNodeResponse(answer, response).catch(() => response.destroy());
  };
}
