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

export function mapError(error: unknown): ConnectError | undefined {
  if (!(error instanceof TdfopsError)) return undefined;
  return new ConnectError(error.hint ? `${error.message}; ${error.hint}` : error.message, codes[error.code]);
}
