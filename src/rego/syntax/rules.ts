import { findBuiltin } from "../builtins/index.ts";
import { type Location, parseError, type RegoError } from "../errors.ts";
import { type Body, type Branch, dottedName, type Rule, type Term } from "./ast.ts";
import type { BodyParser } from "./bodies.ts";
import { unimportedKeywordError } from "./cursor.ts";

const implicitTrue = (at: Location): Term => ({ kind: "scalar", value: true, at });

const assignedValue = (parser: BodyParser): Term | undefined =>
  parser.accept(":=") || parser.accept("=") ? parser.looseTerm() : undefined;

/** After `if`, a brace opens a block unless the text goes on, as in `if {1, 2} == x`. */
function conditionAfterIf(parser: BodyParser): Body {
  if (!parser.at("{")) return [parser.literal()];
  const block = (): Body => {
    const body = parser.block();
    if (parser.atOperator() || parser.at("=") || parser.touches("[") || parser.touches(".")) {
      throw parser.unexpected("the end of the rule");
    }
    return body;
  };
  const single = (): Body => {
    const literal = parser.literal();
    // Read as a set, `if { a == 1, b == 2 }` would always hold.
    if (literal.expression.kind === "term" && literal.expression.term.kind === "set") {
      throw parseError("expected a body", literal.at);
    }
    return [literal];
  };
  return parser.either(block, single);
}

function condition(parser: BodyParser, isStrict: boolean): Body {
  if (parser.accept("if")) return conditionAfterIf(parser);
  if (!parser.at("{")) return [];
  if (isStrict) throw parseError('"if" is required before a rule body', parser.peek().at);
  return parser.block();
}

function elseBranches(parser: BodyParser, isStrict: boolean): Branch[] {
  const branches: Branch[] = [];
  while (parser.at("else") && !parser.touches("[", 1)) {
    const { at } = parser.next();
    const [value, body] = [assignedValue(parser), condition(parser, isStrict)];
    if (!value && body.length === 0) throw parser.unexpected('a value or a body after "else"');
    branches.push({ value: value ?? implicitTrue(at), body });
  }
  return branches;
}

/** Whether a term's value is known without looking at any document. Comprehensions are allowed in a default. */
function isClosed(term: Term): boolean {
  if (term.kind === "array" || term.kind === "set") return term.items.every(isClosed);
  if (term.kind === "object") return term.entries.flat().every(isClosed);
  return term.kind === "scalar" || term.kind === "comprehension" || term.kind === "template";
}

function checkForm(rule: Rule): Rule {
  const { at, params, isMultiValue, branches } = rule;
  const hasVariableKey = !rule.path.every((key) => key.kind === "scalar");
  if (params && (hasVariableKey || isMultiValue)) throw parseError("a function needs a plain name and one value", at);
  if (branches.length > 1 && (isMultiValue || hasVariableKey)) {
    throw parseError('"else" cannot be used on a rule that builds a set or an object', at);
  }
  if (!rule.isDefault) return rule;
  const [{ value, body }] = branches as [Branch];
  if (hasVariableKey || isMultiValue || body.length > 0 || branches.length > 1) {
    throw parseError("a default rule has only a name and a value", at);
  }
  if (!isClosed(value)) throw parseError("a default value cannot hold variables, references or calls", value.at);
  const pattern = params?.find((param) => param.kind !== "name");
  if (pattern) throw parseError("a default function's arguments must be variables", pattern.at);
  return rule;
}

/** In v0, `allow := true if { ... }` would be a rule named `if` beside an `allow` that always holds. */
function refuseUnimportedKeyword(parser: BodyParser): void {
  const token = parser.peek();
  const isSuspect = parser.isUnimportedKeyword(token) && (token.text === "if" || token.gap !== "line");
  if (isSuspect && !parser.touches(".", 1)) throw unimportedKeywordError(token);
}

/** After `if` with no braces, a second condition is where the next rule would be, and must not pass for one. */
const strayCondition = (at: Location): RegoError =>
  parseError("a condition cannot stand outside a rule; several conditions go between braces", at);

/** `f(1)` alone defines a function that holds for 1, but `startswith(name, "a")` and `f(input.a)` are calls. */
function isCall(head: Term, args: readonly Term[]): boolean {
  const isComputed = (term: Term): boolean =>
    term.kind === "name" ? term.name === "input" : ["ref", "call", "operator"].includes(term.kind);
  return findBuiltin(dottedName(head)?.join(".") ?? "") !== undefined || args.some(isComputed);
}

/**
 * Parses one rule; or several, since bodies may follow each other under one head.
 * `isStrict` asks for v1's `if` and `contains`.
 */
export function parseRules(parser: BodyParser, isStrict: boolean): Rule[] {
  refuseUnimportedKeyword(parser);
  const { at, gap } = parser.peek();
  if (parser.at("not") && gap === "line" && !parser.touches("[", 1)) throw strayCondition(at);
  const isDefault = !parser.touches("[", 1) && parser.accept("default");
  const head = parser.reference();
  const { name } = (head.kind === "ref" ? head.base : head) as Term & { kind: "name" };
  let path = head.kind === "ref" ? head.path : [];
  const params = parser.touches("(") && parser.accept("(") ? parser.list(")", () => parser.term()) : undefined;
  const startsNextRule = parser.peek().gap === "line" && parser.touches("(", 1);
  let isMultiValue = !startsNextRule && parser.accept("contains");
  let value = isMultiValue ? parser.looseTerm() : assignedValue(parser);

  if (!value && !parser.at("if")) {
    if (!parser.at("{") && (params ? isCall(head, params) : isStrict && name === "input")) throw strayCondition(at);
    const isOldSet = !params && path.length === 1;
    const isComplete = parser.at("{") || (!isDefault && (params !== undefined || isOldSet));
    if (!isComplete) throw parser.unexpected('":=", "if" or "contains"');
    if (isOldSet && isStrict) throw parseError('"contains" is required for a rule that builds a set', at);
    if (isOldSet) [value, path, isMultiValue] = [path[0], [], true];
  }

  const rules: Rule[] = [];
  do {
    const first = { value: value ?? implicitTrue(at), body: condition(parser, isStrict && rules.length === 0) };
    if (first.body.length === 0 && parser.at("else")) throw parseError('"else" must follow a body', parser.peek().at);
    const branches = [first, ...elseBranches(parser, isStrict)];
    rules.push(checkForm({ at, name, path, params, isDefault, isMultiValue, branches }));
  } while (parser.at("{"));
  return rules;
}
