// Every name here is a promise to those who embed tdfops: see docs/embedding.md.
export type { Decision, DenialReason, Entity, Resource } from "./decide/request.ts";
export { type DecisionRequest, type EmbeddedPlatform, type EmbeddingOptions, startPlatform } from "./embedding.ts";
export { type ErrorCode, TdfopsError } from "./model/errors.ts";
export type { Middleware } from "./server/http/exchange.ts";
