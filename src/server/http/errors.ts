import { Code, ConnectError } from "@connectrpc/connect";
import { codeToHttpStatus, errorToJsonBytes } from "@connectrpc/connect/protocol-connect";
import type { Logger } from "pino";
import { type Exchange, type HttpResponse, send } from "./exchange.ts";

/** Gives the wire's form of an error of the application's own, and undefined for any other. */
export type ErrorMapper = (error: unknown) => ConnectError | undefined;

export type ErrorTranslator = (error: unknown, exchange: Exchange) => ConnectError;

const statuses = new WeakMap<ConnectError, number>();

/** An error with an HTTP status that its code alone would not give, such as 413. */
export function httpError(status: number, code: Code, message: string, headers?: Record<string, string>): ConnectError {
  const error = new ConnectError(message, code, headers);
  statuses.set(error, status);
  return error;
}

export function methodNotAllowed(allowed: readonly string[]): ConnectError {
  return httpError(405, Code.Unimplemented, `the method must be ${allowed.join(" or ")}`, {
    allow: allowed.join(", "),
  });
}

/** A message may quote the request. gRPC sends it in a header, at up to three times its size, and clients take 8 KiB. */
const MESSAGE_MAX_BYTES = 2000;
/** Leaves room for the dots, and for the marks that replace a character that was cut in two. */
const KEPT_AT_EACH_END = MESSAGE_MAX_BYTES / 2 - 10;

/** Keeps both ends of a long message, since the cause often follows the quoted text, and mends what is not Unicode. */
function fitForWire(error: ConnectError): ConnectError {
  const bytes = Buffer.from(error.rawMessage);
  const message =
    bytes.length <= MESSAGE_MAX_BYTES
      ? bytes.toString()
      : `${bytes.subarray(0, KEPT_AT_EACH_END)}...${bytes.subarray(-KEPT_AT_EACH_END)}`;
  return message === error.rawMessage ? error : new ConnectError(message, error.code, error.metadata);
}

/** What nobody expected is logged, and reaches the wire without its message, which could hold anything. */
export function createErrorTranslator(logger: Logger, mapError?: ErrorMapper): ErrorTranslator {
  return (error, { requestId, path }) => {
    const expected = error instanceof ConnectError ? error : mapError?.(error);
    if (expected) return fitForWire(expected);
    logger.error({ err: error, requestId, path }, "request failed");
    return new ConnectError("internal error", Code.Internal);
  };
}

/** How the failures under one path are written, where that is not as Connect's JSON. */
export interface ErrorFormat {
  readonly pathPrefix: string;
  readonly mediaType: string;
  render(error: ConnectError, usualStatus: number, requestId: string): { status: number; body: string };
}

export function sendError(response: HttpResponse, error: ConnectError, format?: ErrorFormat): void {
  if (response.headersSent) {
    response.destroy(error);
    return;
  }
  const status = statuses.get(error) ?? codeToHttpStatus(error.code);
  const headers = { ...Object.fromEntries(error.metadata), "content-type": format?.mediaType ?? "application/json" };
  const own = format?.render(error, status, String(response.getHeader("x-request-id")));
  send(response, own?.status ?? status, headers, own?.body ?? errorToJsonBytes(error, undefined));
}
