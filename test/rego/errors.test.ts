import fc from "fast-check";
import { expect, test } from "vitest";
import { compile, RegoError } from "../../src/rego/index.ts";
import { errorOf } from "./evaluate.ts";
import { builtinExamples, languageExamples } from "./examples.ts";
import { silentMistakes } from "./mistakes.ts";

/** The arrow marks where the error must point, in rules that follow a package line. */
function placeOfArrow(marked) {
  const before = marked.split("→")[0].split("\n");
  return { line: before.length + 1, column: before.at(-1).length + 1 };
}

test.each([
  ["allow if { input.a == →}", "rego_parse_error", 'expected a value, found "}"'],
  ['name := →"open', "rego_parse_error", "unterminated string"],
  ['pattern := "→\\d"', "rego_parse_error", "invalid escape"],
  ["allow if { true →true }", "rego_parse_error", "expected a new line"],
  ["deny[msg] {\n  msg := [1,\n→}", "rego_parse_error", "expected a value"],
  ["x := →“a”", "rego_parse_error", "unexpected character"],
  ["default allow := →input.a", "rego_parse_error", "a default value"],
  ["→import lib.util", "rego_parse_error", "an import must be of"],
  ["p if input.a &→& input.b", "rego_parse_error", "go between braces"],
  ["p if { input.a →or input.b }", "rego_parse_error", "write the rule once for each"],
  ["p if input.a →not in input.list", "rego_parse_error", "write `not item in collection`"],
  ["p if →!input.a", "rego_parse_error", "write `not`"],
  ["p := →'a'", "rego_parse_error", "straight double quotes"],
  ["→// note", "rego_parse_error", "a comment starts with #"],
  ["p := input.list→.0", "rego_parse_error", "an index goes in brackets"],
  ["deny[x] { some x →in input.list }", "rego_parse_error", '"in" belongs to Rego v1'],
  ["p { →every x in input.list { x } }", "rego_parse_error", '"every" belongs to Rego v1'],
  ["p if { x := 1; →x := 2 }", "rego_compile_error", "var x assigned above"],
  ["p if { some →x }", "rego_compile_error", "declared var x unused"],
  ["p if { →input.a := 1 }", "rego_compile_error", "only variables can be assigned"],
  ["p if { y := 1; y < →limit }", "rego_unsafe_var_error", "var limit is unsafe"],
  ["p if { not input.list[→_] == 1 }", "rego_unsafe_var_error", 'var _ is unsafe: nothing outside the "not"'],
  ["p if { some x; →x in input.list }", "rego_unsafe_var_error", "var x is unsafe"],
  ['p := {"rejected": →False}', "rego_unsafe_var_error", "the constants are true, false and null"],
  ["p if →shout(1)", "rego_type_error", "undefined function shout"],
  ["p if →constructor(1)", "rego_type_error", "undefined function constructor"],
  ["p := →http.send({})", "rego_type_error", "http.send is not available"],
  ['p := →graphql.parse_query("")', "rego_type_error", "graphql.parse_query is not available"],
  ["p := →count(1, 2)", "rego_type_error", "count takes 1 argument(s), but got 2"],
  ['p := →"Hello, " + input.name', "rego_type_error", "operand 1 must be number but got string"],
  ["p := 1\n→p contains 2", "rego_type_error", "conflicting rules data.example.p"],
  ["a := b\nb := →a", "rego_recursion_error", "data.example.a -> data.example.b -> data.example.a"],
  ["f(x) := →f(x)", "rego_recursion_error", "data.example.f is recursive"],
  ["p := 1\n→p := 2", "eval_conflict_error", "data.example.p must not produce multiple outputs"],
  [
    '→p["a"][k] := v if some k, v in {"b": 1}\np.a[k] := 1 if k := "b"\np[k] := 3 if k := "a"',
    "eval_conflict_error",
    "keys must be unique",
  ],
])("%j is a located %s", (marked, code, message) => {
  const error = errorOf(() =>
    compile(["package other", `package example\n${marked.replace("→", "")}`]).query("x = data"),
  );
  expect(error).toMatchObject({ code, module: 1, ...placeOfArrow(marked) });
  expect(error.message).toContain(message);
});

// Were these to compile, a condition would be lost, or a rule would never hold.
test.each(silentMistakes)("%j is refused", (marked, message) => {
  const error = errorOf(() => compile([`package example\n${marked.replace("→", "")}`]));
  expect(error).toMatchObject(placeOfArrow(marked));
  expect(error.message).toContain(message);
});

test("an error in the query names no module", () => {
  expect(errorOf(() => compile([]).query("x = [1"))).toMatchObject({ module: undefined, line: 1, column: 7 });
});

test("a mutated source gives a program or a located error, and so does running it", () => {
  const sources = [
    ...languageExamples.map(([, rules]) => rules),
    ...builtinExamples.map(([term]) => `result := ${term}`),
    'import future.keywords\ndeny[msg] { some k; input[k]; msg = sprintf("%v", [k]) } else = 1 { true }',
  ].map((rules) => `package example\n${rules}`);
  const fragment = fc.oneof(
    fc.constantFrom(
      ...'{}[]().,;:|=-_"`$\\#\n',
      " if ",
      " not ",
      " some ",
      " in ",
      " else ",
      " with ",
      "null",
      "1e999",
      "[]",
    ),
    fc.string({ unit: "binary", maxLength: 2 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(4), fragment), { minLength: 1, maxLength: 3 });
  const outcomes = new Set();
  fc.assert(
    fc.property(fc.constantFrom(...sources), edits, (original, changes) => {
      const source = changes.reduce((text, [place, removed, added]) => {
        const index = place % text.length;
        return text.slice(0, index) + added + text.slice(index + removed);
      }, original);
      try {
        compile([source]).query("x = data");
        outcomes.add("ran");
      } catch (error) {
        if (!(error instanceof RegoError)) throw error;
        outcomes.add(error.code);
        expect(error.module).toBe(0);
        expect(error.column - 1).toBeLessThanOrEqual(source.split("\n")[error.line - 1].length);
      }
    }),
    { seed: 7, numRuns: 4000 },
  );
  expect([...outcomes]).toEqual(expect.arrayContaining(["ran", "rego_parse_error", "rego_unsafe_var_error"]));
}, 60_000);
