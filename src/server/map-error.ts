import { Code, ConnectError } from "@connectrpc/connect";
import { type ErrorCode, TdfopsError } from "../model/errors.ts";

const codes: Readonly<Record<ErrorCode, Code>> = {
  invalid_argument: Code.InvalidArgument,
  not_found: Code.NotFound,
  already_exists: Code.AlreadyExists,
  failed_precondition: Code.FailedPrecondition,
  permission_denied: Code.PermissionDenied,
  aborted: Code.Aborted,
  unavailable: Code.Unavailable,
};

/** A message may quote the request, and gRPC sends it in a header, of which clients take about 8 KiB. */
const MESSAGE_MAX_LENGTH = 2000;

/** Keeps both ends, since the cause often follows the quoted text. */
function abridge(message: string): string {
  if (message.length <= MESSAGE_MAX_LENGTH) return message;
  const half = MESSAGE_MAX_LENGTH / 2;
  // Through UTF-8, which mends a character that was cut in two.
  return Buffer.from(`${message.slice(0, half)}...${message.slice(-half)}`).toString();
}

export function mapError(error: unknown): ConnectError | undefined {
  if (!(error instanceof TdfopsError)) return undefined;
  return new ConnectError(abridge(error.hint ? `${error.message}; ${error.hint}` : error.message), codes[error.code]);
}
