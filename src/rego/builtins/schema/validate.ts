// Ajv would generate code from a policy's schema and run it beyond the reach of the step limit.
// The types and wording of problems are those that OPA reports, since policies read them.

import { charge, checkDepth } from "../../limits.ts";
import { stringifyJson } from "../../values/json-text.ts";
import { compareNumbers, isInteger, isMultiple, isNumber, type Num, numberText } from "../../values/number.ts";
import { countCharacters } from "../../values/text.ts";
import { equal, isArray, RegoObject, typeName, type Value, ValueMap } from "../../values/value.ts";
import { compileRegex, matches } from "../regex.ts";
import { asList, type SchemaDocument } from "./document.ts";
import { hasFormat } from "./formats.ts";

export interface Problem {
  readonly type: string;
  readonly field: string;
  readonly description: string;
}

const ROOT = "(Root)";

/** Checks one value against one schema that is an object. */
class Check {
  readonly problems: Problem[] = [];
  private readonly document: SchemaDocument;
  private readonly schema: RegoObject;
  private readonly field: string;
  private readonly depth: number;

  constructor(document: SchemaDocument, schema: RegoObject, field: string, depth: number) {
    charge(20);
    checkDepth(depth);
    this.document = document;
    this.schema = schema;
    this.field = field;
    this.depth = depth;
  }

  against(schema: Value | undefined, value: Value, key?: Value): Problem[] {
    const field = key === undefined ? this.field : this.field === ROOT ? String(key) : `${this.field}.${key}`;
    if (schema === false) return [{ type: "false", field, description: "False always fails validation" }];
    return schema instanceof RegoObject ? new Check(this.document, schema, field, this.depth + 1).run(value) : [];
  }

  private run(value: Value): Problem[] {
    const reference = this.schema.get("$ref");
    if (typeof reference === "string") return this.against(this.document.resolve(reference), value);
    const types = asList(this.schema.get("type"));
    const given = isNumber(value) && isInteger(value) ? "integer" : typeName(value);
    if (types.length > 0 && !types.includes(given) && !types.includes(typeName(value))) {
      const expected = types.length === 1 ? types[0] : `[${types.join()}]`;
      this.report("invalid_type", `Invalid type. Expected: ${expected}, given: ${given}`);
      return this.problems;
    }
    this.combinations(value);
    if (isNumber(value)) this.number(value);
    else if (isArray(value)) this.array(value);
    else if (value instanceof RegoObject) this.object(value);
    this.choices(value);
    if (typeof value === "string") this.string(value);
    if (value instanceof RegoObject) this.properties(value);
    return this.problems;
  }

  private report(type: string, description: string): void {
    charge(8);
    this.problems.push({ type, field: this.field, description });
  }

  private include(problems: readonly Problem[]): void {
    charge(problems.length);
    for (const problem of problems) this.problems.push(problem);
  }

  private bounds(size: number, noun: string, types: readonly [string, string], say: (bound: string) => string): void {
    const [least, most] = [this.schema.get(`min${noun}`), this.schema.get(`max${noun}`)];
    const [low, high] =
      noun === "Length" ? ["greater than or equal to", "less than or equal to"] : ["at least", "at most"];
    if (isNumber(least) && compareNumbers(size, least) < 0) this.report(types[0], say(`${low} ${numberText(least)}`));
    if (isNumber(most) && compareNumbers(size, most) > 0) this.report(types[1], say(`${high} ${numberText(most)}`));
  }

  private combinations(value: Value): void {
    const outcomes = (keyword: string): Problem[][] =>
      asList(this.schema.get(keyword)).map((schema) => this.against(schema, value));
    const passes = (problems: readonly Problem[]): boolean => problems.length === 0;
    const closest = (all: Problem[][]): Problem[] =>
      all.reduce((best, next) => (next.length < best.length ? next : best));
    const [anyOf, oneOf, allOf] = [outcomes("anyOf"), outcomes("oneOf"), outcomes("allOf")];
    if (anyOf.length > 0 && !anyOf.some(passes)) {
      this.report("number_any_of", "Must validate at least one schema (anyOf)");
      this.include(closest(anyOf));
    }
    if (oneOf.length > 0 && oneOf.filter(passes).length !== 1) {
      this.report("number_one_of", "Must validate one and only one schema (oneOf)");
      this.include(closest(oneOf));
    }
    this.include(allOf.flat());
    if (!allOf.every(passes)) this.report("number_all_of", "Must validate all the schemas (allOf)");
    if (outcomes("not").some(passes)) this.report("number_not", "Must not validate the schema (not)");
    for (const holds of outcomes("if").map(passes)) {
      const branch = holds ? "then" : "else";
      const problems = outcomes(branch).flat();
      if (passes(problems)) continue;
      this.report(`condition_${branch}`, `Must validate "${branch}" as "if" was ${holds ? "valid" : "not valid"}`);
      this.include(problems);
    }
  }

  private choices(value: Value): void {
    const [only, listed] = [this.schema.get("const"), this.schema.get("enum")];
    if (only !== undefined && !equal(only, value))
      this.report("const", `${this.field} does not match: ${stringifyJson(only)}`);
    if (!isArray(listed)) return;
    charge(listed.length);
    if (listed.some((allowed) => equal(allowed, value))) return;
    const allowed = listed.map((item) => stringifyJson(item)).join(", ");
    this.report("enum", `${this.field} must be one of the following: ${allowed}`);
  }

  private number(value: Num): void {
    const divisor = this.schema.get("multipleOf");
    if (isNumber(divisor) && !isMultiple(value, divisor)) {
      this.report("multiple_of", `Must be a multiple of ${numberText(divisor)}`);
    }
    for (const [name, sign, type, word] of [
      ["Maximum", 1, "number_lt", "less"],
      ["Minimum", -1, "number_gt", "greater"],
    ] as const) {
      // Draft 4 makes a bound exclusive with a flag; later drafts give the exclusive bound itself.
      const [bound, exclusive] = [this.schema.get(name.toLowerCase()), this.schema.get(`exclusive${name}`)];
      const [closed, open] = exclusive === true ? [undefined, bound] : [bound, exclusive];
      if (isNumber(closed) && sign * compareNumbers(value, closed) > 0) {
        this.report(`${type}e`, `Must be ${word} than or equal to ${numberText(closed)}`);
      }
      if (isNumber(open) && sign * compareNumbers(value, open) >= 0)
        this.report(type, `Must be ${word} than ${numberText(open)}`);
    }
  }

  private string(value: string): void {
    this.bounds(
      countCharacters(value),
      "Length",
      ["string_gte", "string_lte"],
      (bound) => `String length must be ${bound}`,
    );
    const [pattern, format] = [this.schema.get("pattern"), this.schema.get("format")];
    if (typeof pattern === "string" && !matches(compileRegex(pattern), value)) {
      this.report("pattern", `Does not match pattern '${pattern}'`);
    }
    if (typeof format === "string" && !hasFormat(value, format))
      this.report("format", `Does not match format '${format}'`);
  }

  private array(items: readonly Value[]): void {
    charge(items.length);
    const [shape, extra, sought] = ["items", "additionalItems", "contains"].map((keyword) => this.schema.get(keyword));
    items.forEach((item, index) => {
      const schema = isArray(shape) ? (shape[index] ?? (extra || true)) : shape;
      this.include(this.against(schema, item, index));
    });
    if (isArray(shape) && extra === false && items.length > shape.length) {
      this.report("array_no_additional_items", "No additional items allowed on array");
    }
    this.bounds(
      items.length,
      "Items",
      ["array_min_items", "array_max_items"],
      (bound) => `Array must have ${bound} items`,
    );
    const seen = new ValueMap<number>();
    for (const [index, item] of this.schema.get("uniqueItems") ? items.entries() : []) {
      if (seen.has(item)) this.report("unique", `array items[${seen.get(item)},${index}] must be unique`);
      seen.set(item, index);
    }
    if (sought !== undefined && items.every((item, index) => this.against(sought, item, index).length > 0)) {
      this.report("contains", "At least one of the items must match");
    }
  }

  private object(value: RegoObject): void {
    const missing = (names: Value | undefined): Value[] => {
      charge(asList(names).length);
      return asList(names).filter((name) => !value.has(name));
    };
    const types = ["array_min_properties", "array_max_properties"] as const;
    this.bounds(value.size, "Properties", types, (bound) => `Must have ${bound} properties`);
    for (const name of missing(this.schema.get("required"))) this.report("required", `${name} is required`);
    for (const [name, item] of value.entries() as [string, Value][]) {
      charge(4);
      const dependency = this.mapAt("dependencies").get(name);
      if (!isArray(dependency)) this.include(this.against(dependency, value));
      else for (const other of missing(dependency)) this.report("missing_dependency", `Has a dependency on ${other}`);

      const nameProblems = this.against(this.schema.get("propertyNames"), name);
      if (nameProblems.length > 0) this.report("invalid_property_name", `Property name of "${name}" does not match`);
      this.include(nameProblems);

      const patterned = this.mapAt("patternProperties")
        .entries()
        .filter(([pattern]) => matches(compileRegex(pattern as string), name));
      const isListed = patterned.length > 0 || this.mapAt("properties").has(name);
      const extra = isListed ? undefined : this.schema.get("additionalProperties");
      if (extra === false) this.report("additional_property_not_allowed", `Additional property ${name} is not allowed`);
      const schemas = extra ? [extra] : patterned.map(([, schema]) => schema);
      for (const schema of schemas) this.include(this.against(schema, item, name));
    }
  }

  private properties(value: RegoObject): void {
    const listed = this.mapAt("properties");
    for (const [name, item] of value.entries()) this.include(this.against(listed.get(name), item, name));
  }

  private mapAt(keyword: string): RegoObject {
    return (this.schema.get(keyword) as RegoObject | undefined) ?? new RegoObject();
  }
}

export const validate = (document: SchemaDocument, value: Value): Problem[] =>
  new Check(document, new RegoObject(), ROOT, 0).against(document.root, value);
