import { SchemaDocument } from "./builtins/schema/document.ts";
import { validate } from "./builtins/schema/validate.ts";
import { type Budget, DEFAULT_LIMITS, spending } from "./limits.ts";
import { fromJson } from "./values/json.ts";

/** Why a value does not fit a schema. There are no reasons if it does. */
type SchemaTest = (value: unknown) => string[];

/** The validator of `json.match_schema`, for schemas that policies give as results. Throws a `RegoError` for a bad one. */
export function compileSchema(schema: unknown, budget: Budget): SchemaTest {
  const document = spending(budget, DEFAULT_LIMITS, () => new SchemaDocument(fromJson(schema)));
  return (value) =>
    spending(budget, DEFAULT_LIMITS, () => validate(document, fromJson(value))).map(({ field, description }) => {
      const reason = description.replace(/^\(Root\) /, "");
      return field === "(Root)" ? reason : `${field}: ${reason}`;
    });
}
