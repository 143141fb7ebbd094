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

/** A message may quote the request, and gRPC sends it in a header, of which clients take about 8 KiB. */
const MESSAGE_MAX_LENGTH = 2000;

/** Keeps both ends of the message, since the cause often follows the quoted text. */
function abridged(error: ConnectError): ConnectError {
  const { rawMessage: message, code, metadata } = error;
  const half = MESSAGE_MAX_LENGTH / 2;
  if (message.length <= MESSAGE_MAX_LENGTH + "...".length) return error;
  // Through UTF-8, which mends a character that was cut in two.
  return new ConnectError(
    Buffer.from(`${message.slice(0, half)}...${message.slice(-half)}`).toString(),
    code,
    metadata,
  );
}

/** What nobody expected is logged, and reaches the wire without its message, which could hold anything. */
export function createErrorTranslator(logger: Logger, mapError?: ErrorMapper): ErrorTranslator {
  return (error, { requestId, path }) => {
    const expected = error instanceof ConnectError ? error : mapError?.(error);
    if (expected) return abridged(expected);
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
