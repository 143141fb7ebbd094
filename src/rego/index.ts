export { RegoError, type RegoErrorCode } from "./errors.ts";
export { Budget, type Limits } from "./limits.ts";
export type { CompileOptions, ModuleInfo, Prepared, Program, QueryOptions } from "./program.ts";
export { compile, prepareValue } from "./program.ts";
export type { Json } from "./values/json.ts";
