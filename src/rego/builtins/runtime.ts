import { fromBigInt } from "../values/number.ts";
import { RegoObject } from "../values/value.ts";
import { type Builtins, type Environment, string, unmetered } from "./builtin.ts";

/** Nanoseconds since 1970, the same throughout an evaluation. */
export function currentTime(environment: Environment): bigint {
  environment.now ??= Date.now();
  return BigInt(Math.floor(environment.now)) * 1_000_000n;
}

export const runtime: Builtins = {
  "time.now_ns": unmetered([], (environment) => fromBigInt(currentTime(environment))),
  // A policy learns nothing of the host, and leaves no trace on it.
  "opa.runtime": unmetered([], () => RegoObject.of([])),
  trace: unmetered([string], () => true),
};
