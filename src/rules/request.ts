import { TdfopsError } from "../model/errors.ts";
import type { Json } from "../rego/index.ts";
import { shown } from "./faults.ts";
import { fieldOf, isDeeperThan, type JsonObject } from "./json.ts";

const SPEC_MAX_DEPTH = 100;

/** The keys that lead to a number that no double holds. */
function pathToOverflow(value: Json): string[] | undefined {
  if (typeof value === "number") return Number.isFinite(value) ? undefined : [];
  if (typeof value !== "object" || value === null) return undefined;
  for (const [name, inner] of Object.entries(value)) {
    const rest = pathToOverflow(inner);
    if (rest) return [name, ...rest];
  }
  return undefined;
}

/** Refuses what would slip past policies: `1e400` would reach them as null, and no selector matches `["vm"]`. */
export function checkSpec(spec: JsonObject): void {
  const invalid = (message: string): TdfopsError => new TdfopsError("invalid_argument", message);
  if (isDeeperThan(spec, SPEC_MAX_DEPTH)) {
    throw invalid(`the spec is nested deeper than the limit of ${SPEC_MAX_DEPTH} levels`);
  }
  const overflow = pathToOverflow(spec);
  if (overflow) throw invalid(`the spec's number at ${shown(overflow.join("."))} is beyond the range of a double`);
  const type = spec.service_type ?? "";
  if (typeof type !== "string") throw invalid(`the spec's service_type must be text, but is ${shown(type)}`);
}

/** The spec's own field wins, so that a caller cannot dodge the policies for a service type with a label. */
export function labelOf(spec: JsonObject, name: string): Json | undefined {
  const own = name === "service_type" ? fieldOf(spec, name) : undefined;
  return own ?? fieldOf(fieldOf(spec.metadata, "labels"), name);
}
