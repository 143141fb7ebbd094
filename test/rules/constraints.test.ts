import { Ajv } from "ajv";
import fc from "fast-check";
import { expect, test } from "vitest";
import { evaluateChain } from "../../src/rules/chain.ts";
import { giving, policyOf, regoPolicy } from "./support.ts";

/** How a chain ends whose policies, p0, p1 and so on, have this code or give these results. */
function endOf(results, spec = {}) {
  const codes = results.map((result) => (typeof result === "string" ? result : giving(result)));
  const policies = codes.map((code, index) => regoPolicy(`p${index}`, code, { priority: index + 1 }));
  return evaluateChain(policyOf(policies), spec).end;
}

const constraining = (...schemas) => schemas.map((x) => ({ constraints: { x } }));

test.each([
  [{ const: 1 }, { const: 2 }],
  [{ enum: [1, 2] }, { enum: [3] }],
  [{ exclusiveMinimum: 2 }, { exclusiveMinimum: 1 }],
  [{ maxItems: 2 }, { maxItems: 3 }],
  [{ multipleOf: 4 }, { multipleOf: 2 }],
  [{ type: "integer" }, { type: "number" }],
  [{ type: "string" }, { type: ["string", "null"] }],
  [{ required: ["a", "b"] }, { required: ["a"] }],
  [{ uniqueItems: true }, { uniqueItems: false }],
  [{ format: "email" }, { format: "uri" }],
  [{ additionalProperties: false }, { additionalProperties: true }],
])("%j cannot become %j", (earlier, later) => {
  const reason = expect.stringMatching(`${Object.keys(earlier)} on "x".*set by "p0"`);
  expect(endOf(constraining(earlier, later))).toEqual({ policy: "p1", outcome: "conflict", reason });
});

test.each([
  [{ type: "number" }, { type: "integer" }, { type: "integer" }],
  [{ multipleOf: 0.1 }, { multipleOf: 0.3 }, { multipleOf: 0.3 }],
  [{ enum: [1, 2], minimum: 1 }, { enum: [2, 3] }, { enum: [2], minimum: 1 }],
  [{ pattern: "^a" }, { pattern: "z$" }, { pattern: "^a", allOf: [{ pattern: "^a" }, { pattern: "z$" }] }],
])("after %j and %j, a policy sees %j", (earlier, later, seen) => {
  const echo = 'package p\nmain := {"rejected": false, "patch": {"seen": input.constraints.x}}';
  expect(endOf([...constraining(earlier, later), echo]).spec).toEqual({ seen });
});

test("a patch passes exactly when every schema before it allows its value", () => {
  const small = fc.integer({ min: 0, max: 4 });
  const value = fc.oneof(small, fc.constantFrom("a", "ab", "b", { a: 1 }, { b: "x" }, [1, 1]));
  const keywords = {
    minimum: small,
    maximum: small,
    maxLength: small,
    multipleOf: fc.constantFrom(1, 2, 4),
    type: fc.constantFrom("integer", "number", ["string", "object"]),
    enum: fc.uniqueArray(small, { minLength: 2 }),
    pattern: fc.constantFrom("^a", "b$"),
    not: fc.record({ const: value }),
    properties: fc.constantFrom({ a: { type: "string" } }, { b: true }),
    additionalProperties: fc.boolean(),
  };
  const schema = fc
    .subarray(Object.entries(keywords), { maxLength: 2 })
    .chain((some) => fc.record(Object.fromEntries(some)));
  const ajv = new Ajv({ strict: false, validateSchema: false });
  const outcomes = new Set();
  fc.assert(
    fc.property(fc.array(schema, { minLength: 2, maxLength: 4 }), value, (schemas, x) => {
      const end = endOf([...constraining(...schemas), { patch: { x } }]);
      fc.pre(!end.policy || end.policy === `p${schemas.length}`);
      outcomes.add(end.status ?? end.outcome);
      expect("spec" in end).toBe(schemas.every((it) => ajv.validate(it, x)));
    }),
    { seed: 7, numRuns: 100 },
  );
  expect(outcomes).toEqual(new Set(["MODIFIED", "conflict"]));
});

test("a later $ref does not switch off the keywords before it", () => {
  const sly = { maximum: 4, $ref: "#/definitions/any", definitions: { any: true } };
  expect(endOf([...constraining({ maximum: 4 }, sly), { patch: { x: 9 } }]).outcome).toBe("conflict");
});

test.each([[{ required: ["size"] }], [{ minProperties: 1 }]])("%j forbids removing the field inside", (disk) => {
  const endAfter = (size) => endOf([{ constraints: { disk } }, { patch: { disk: { size } } }], { disk: { size: 1 } });
  expect(endAfter(null).outcome).toBe("conflict");
  expect(endAfter(2).spec).toEqual({ disk: { size: 2 } });
});

test("constraints bind patches, and not what the caller sent", () => {
  const results = [{ constraints: { "disk.size": { maximum: 10 } } }, { patch: { disk: { kind: "ssd" } } }];
  expect(endOf(results, { disk: { size: 99 } }).spec).toEqual({ disk: { size: 99, kind: "ssd" } });
});

test.each([
  [{ patch: [] }, "main.patch must be an object"],
  [{ selected_provider: 1 }, "main.selected_provider must be a string"],
  [{ constraints: { x: 4 } }, 'main.constraints["x"] must be an object'],
  [{ constraints: { x: { minimum: "4" } } }, "minimum must be a number"],
  [{ service_provider_constraints: { allow_list: "aws" } }, "allow_list must be a list of strings"],
  [{ service_provider_constraints: { patterns: ["("] } }, "service_provider_constraints.patterns"],
  ["package p\nmain := true", "main must be an object"],
])("the result %j is the policy's failure", (result, reason) => {
  expect(endOf([result])).toEqual({ policy: "p0", outcome: "failed", reason: expect.stringContaining(reason) });
});

test("__proto__ and constructor are fields like any other", () => {
  const patch = JSON.parse('{"__proto__": {"polluted": 1}, "constructor": {"prototype": {"polluted": 1}}}');
  expect(JSON.stringify(endOf([{ patch }]).spec)).toBe(JSON.stringify(patch));
  expect({}.polluted).toBeUndefined();
  expect(endOf([{ constraints: JSON.parse('{"__proto__": {"const": 1}}') }, { patch }]).outcome).toBe("conflict");
});

test("the policies of one request share one limit", () => {
  const costly = 'package p\nmain := {"rejected": count(numbers.range(1, 3e5)) == 0}';
  expect(endOf([costly]).status).toBe("APPROVED");
  expect(endOf(Array(20).fill(costly))).toMatchObject({ outcome: "failed", reason: expect.stringContaining("limit") });
});
