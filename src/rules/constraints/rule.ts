import { type Budget, type Json, RegoError } from "../../rego/index.ts";
import { compileSchema } from "../../rego/json-schema.ts";
import { PolicyFault } from "../faults.ts";
import type { JsonObject } from "../json.ts";

/** One policy's JSON Schema for one value. */
export interface Rule {
  readonly policy: string;
  readonly schema: JsonObject;
  /** The first reason why the value does not fit. */
  objection(value: Json): string | undefined;
}

/** `field` names the part of the policy's result that gave the schema. */
export function ruleOf(policy: string, field: string, schema: JsonObject, budget: Budget): Rule {
  function blaming<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw error instanceof RegoError ? new PolicyFault(`main.${field} of "${policy}": ${error.message}`) : error;
    }
  }
  const test = blaming(() => compileSchema(schema, budget));
  return { policy, schema, objection: (value) => blaming(() => test(value))[0] };
}
