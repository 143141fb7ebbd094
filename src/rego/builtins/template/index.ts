import { builtinFault } from "../../errors.ts";
import { charge, checkDepth } from "../../limits.ts";
import { quote } from "../../values/format.ts";
import { parseJson, stringifyJson } from "../../values/json-text.ts";
import { joinText } from "../../values/text.ts";
import { isArray, RegoObject, someEntry, type Value } from "../../values/value.ts";
import { type Builtins, builtin, object, string } from "../builtin.ts";
import { callFunction, isTrue, show } from "./functions.ts";
import { type Argument, type Node, type Pipeline, parseTemplate, type Template } from "./parse.ts";

interface Scope {
  readonly dot: Value;
  readonly variables: Map<string, Value>;
  readonly outer?: Scope;
  readonly depth: number;
}

function inner(outer: Scope, dot: Value): Scope {
  charge(8);
  checkDepth(outer.depth + 1);
  return { dot, variables: new Map(), outer, depth: outer.depth + 1 };
}

function owner(scope: Scope | undefined, name: string): Scope {
  if (!scope) throw builtinFault(`undefined variable ${quote(name)} in the template`);
  return scope.variables.has(name) ? scope : owner(scope.outer, name);
}

function evaluateArgument(argument: Argument, scope: Scope): Value {
  charge(1);
  if (argument.kind === "constant") return argument.value;
  if (argument.kind === "function") return callFunction(argument.name, []);
  const { from, names } = argument;
  const start =
    typeof from !== "string"
      ? evaluate(from, scope)
      : from === "."
        ? scope.dot
        : owner(scope, from).variables.get(from);
  return names.reduce<Value>((value, name) => {
    if (value !== null && !(value instanceof RegoObject)) throw builtinFault(`cannot read the field ${quote(name)}`);
    return value?.get(name) ?? null;
  }, start ?? null);
}

/** Each command's result is the last argument of the next. */
function evaluate({ commands }: Pipeline, scope: Scope): Value {
  let piped: Value[] = [];
  for (const [first, ...rest] of commands as [Argument, ...Argument[]][]) {
    const args = [...rest.map((argument) => evaluateArgument(argument, scope)), ...piped];
    if (first.kind !== "function" && args.length > 0) throw builtinFault("only a function takes arguments");
    piped = [first.kind === "function" ? callFunction(first.name, args) : evaluateArgument(first, scope)];
  }
  return piped[0] ?? null;
}

/** With fewer variables than values, the last values are the ones kept. */
function assign({ variables, declares }: Pipeline, values: readonly Value[], scope: Scope): void {
  variables.forEach((name, index) => {
    (declares ? scope : owner(scope, name)).variables.set(name, values.at(index - variables.length) ?? null);
  });
}

type Jump = "break" | "continue" | undefined;

function render({ nodes, definitions }: Template, data: Value): string {
  const output: string[] = [];

  const call = (body: readonly Node[], dot: Value, depth: number): void => {
    runAll(body, inner({ dot, variables: new Map([["$", dot]]), depth }, dot));
  };

  const runAll = (body: readonly Node[], scope: Scope): Jump => {
    for (const node of body) {
      const jump = run(node, scope);
      if (jump) return jump;
    }
    return undefined;
  };

  const run = (node: Node, scope: Scope): Jump => {
    charge(2);
    if (node.kind === "text") output.push(node.text);
    else if (node.kind === "template") {
      const body = definitions.get(node.name);
      if (!body) throw builtinFault(`the template ${quote(node.name)} is not defined`);
      call(body, node.pipeline ? evaluate(node.pipeline, scope) : null, scope.depth);
    } else if (node.kind === "print") {
      const value = evaluate(node.pipeline, scope);
      assign(node.pipeline, [value], scope);
      if (node.pipeline.variables.length === 0) output.push(value === null ? "<undefined>" : show(value));
    } else return "body" in node ? branch(node, scope) : node.kind;
    return undefined;
  };

  const branch = ({ kind, pipeline, body, otherwise }: Extract<Node, { body: unknown }>, scope: Scope): Jump => {
    const value = evaluate(pipeline, scope);
    const enter = (part: readonly Node[], dot: Value, values: readonly Value[]): Jump => {
      const nested = inner(scope, dot);
      assign(pipeline, values, nested);
      return runAll(part, nested);
    };
    if (!isTrue(value)) return enter(otherwise, scope.dot, [value]);
    if (kind !== "range") return enter(body, kind === "with" ? value : scope.dot, [value]);
    if (!isArray(value) && !(value instanceof RegoObject)) throw builtinFault("range needs an array or an object");
    someEntry(value, (key, item) => enter(body, item, [key, item]) === "break");
    return undefined;
  };

  call(nodes, data, 0);
  return joinText(output);
}

export const templates: Builtins = {
  // The variables pass through JSON, which turns their sets into arrays.
  "strings.render_template": builtin([string, object], (source, variables) =>
    render(parseTemplate(source), parseJson(stringifyJson(variables))),
  ),
};
