/** OPA's own codes, plus `eval_limit_error` for an evaluation that ran past its limits. */
export type RegoErrorCode =
  | "rego_parse_error"
  | "rego_compile_error"
  | "rego_type_error"
  | "rego_unsafe_var_error"
  | "rego_recursion_error"
  | "eval_conflict_error"
  | "eval_type_error"
  | "eval_builtin_error"
  | "eval_limit_error";

/** A place in a module, by its index in the list given to `compile`, or in the query. Lines and columns start at 1. */
export interface Location {
  readonly module: number | undefined;
  readonly line: number;
  readonly column: number;
}

export const comesAfter = (place: Location, other: Location): boolean =>
  (place.line - other.line || place.column - other.column) > 0;

export class RegoError extends Error {
  override readonly name = "RegoError";
  readonly code: RegoErrorCode;
  readonly module: number | undefined;
  readonly line: number;
  readonly column: number;

  constructor(code: RegoErrorCode, message: string, at: Location) {
    super(message);
    this.code = code;
    this.module = at.module;
    this.line = at.line;
    this.column = at.column;
  }
}

export const parseError = (message: string, at: Location): RegoError => new RegoError("rego_parse_error", message, at);
export const compileError = (message: string, at: Location): RegoError =>
  new RegoError("rego_compile_error", message, at);
export const typeError = (message: string, at: Location): RegoError => new RegoError("rego_type_error", message, at);
export const conflictError = (message: string, at: Location): RegoError =>
  new RegoError("eval_conflict_error", message, at);

/**
 * A failure in code that does not know which expression it serves; the caller adds the place.
 * It is no `Error`, since most only make an expression undefined and a stack trace would be wasted.
 */
export class Fault {
  readonly code: RegoErrorCode;
  readonly message: string;

  constructor(code: RegoErrorCode, message: string) {
    this.code = code;
    this.message = message;
  }
}

export const typeFault = (message: string): Fault => new Fault("eval_type_error", message);
export const builtinFault = (message: string): Fault => new Fault("eval_builtin_error", message);
export const limitFault = (message: string): Fault => new Fault("eval_limit_error", message);

export const isStackOverflow = (error: unknown): boolean =>
  error instanceof RangeError && error.message.includes("call stack");

/** Whether an error is about the operands alone, so that a built-in may answer "not valid" and go on. */
export const isRecoverable = (error: unknown): error is Fault =>
  error instanceof Fault && (error.code === "eval_type_error" || error.code === "eval_builtin_error");
