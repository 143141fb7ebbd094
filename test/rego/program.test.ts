import { expect, test } from "vitest";
import { compile, prepareValue } from "../../src/rego/index.ts";
import { valueOfTerm } from "./evaluate.ts";

const source = "package shop.orders\ntotal := sum(input.prices)\nlimits.daily := data.limit\ndouble(x) := 2 * x";
const program = compile([source]);

test("a query gives the named variables of each solution", () => {
  const solutions = program.query("some i; price := input[i]; input[_] > price", { input: [1, 2] });
  expect(solutions).toEqual([{ i: 0, price: 1 }]);
  expect(program.query("1 < 2")).toEqual([{}]);
  expect(program.query("1 > 2")).toEqual([]);
});

test("a prepared document keeps nothing from one run to the next", () => {
  const total = program.prepareDocument(["shop", "orders", "total"]);
  const inputs = [{ prices: [1, 2] }, { prices: [5] }, undefined];
  expect(inputs.map((input) => total.run({ input }))).toEqual([3, 5, undefined]);
});

test("a prepared value serves as data, or as a part of the input", () => {
  const orders = program.prepareDocument(["shop", "orders"]);
  const options = { data: prepareValue({ limit: 9 }), input: { prices: prepareValue([4]) } };
  expect(orders.run(options)).toEqual({ total: 4, limits: { daily: 9 } });
});

test("changing a result does not change the program", () => {
  const constant = compile(['package p\nlist := [{"a": 1}]']).prepareDocument(["p", "list"]);
  constant.run()[0].a = 2;
  expect(constant.run()).toEqual([{ a: 1 }]);
});

test("query keeps a large integer exact, and a prepared query gives plain JSON", () => {
  const options = { input: 9007199254740993n };
  expect(program.query("x = input", options)).toEqual([{ x: 9007199254740993n }]);
  expect(program.prepare("x = input").run(options)).toEqual([{ x: 9007199254740992 }]);
});

test("names that JavaScript treats specially are plain data", () => {
  const input = JSON.parse('{"__proto__": {"admin": true}}');
  const merged = valueOfTerm('object.union(input, {"constructor": 1})', { input });
  expect(JSON.stringify(merged)).toBe('{"__proto__":{"admin":true},"constructor":1}');
  expect(merged.admin).toBeUndefined();
  for (const term of ["input.admin", "input.toString", "input.list.length"]) {
    expect(valueOfTerm(term, { input: { ...input, list: [] } })).toBeUndefined();
  }
});

test("a module tells its package and rules", () => {
  expect(program.modules).toEqual([
    { packagePath: ["shop", "orders"], ruleNames: ["total", "limits", "double"], syntax: "v1" },
  ]);
  expect(compile(['package a["b-c"]\nallow { true }']).modules[0]).toEqual({
    packagePath: ["a", "b-c"],
    ruleNames: ["allow"],
    syntax: "v0",
  });
});

test("the time can be set, and is otherwise the clock's", () => {
  expect(valueOfTerm("time.format(time.now_ns())", { now: new Date("2030-05-06T07:08:09Z") })).toBe(
    "2030-05-06T07:08:09Z",
  );
  const before = Date.now();
  expect(valueOfTerm("time.now_ns() / 1000000")).toBeGreaterThanOrEqual(before);
});

test("a module that is not in a list is a clear mistake", () => {
  expect(() => compile(source)).toThrow("compile takes a list of modules, each as text");
});
