import { compileError, type Location, typeError } from "../errors.ts";
import * as ast from "../syntax/ast.ts";
import { RegoObject } from "../values/value.ts";
import type { Callee, Closure, Expression, Modifier, Term, Variable } from "./ir.ts";
import { constantValues } from "./ir.ts";
import { reference, TermLowering } from "./lower-terms.ts";
import { arity, findCallee } from "./names.ts";
import { findNode } from "./tree.ts";

/** A body with its names resolved, and the terms to read after each of its solutions. */
interface Lowered {
  readonly closure: Closure;
  readonly results: readonly Term[];
}

/** The pairs that must unify for two arrays or objects to, when their shapes are plain to see. */
function counterparts(left: Term, right: Term): [Term, Term][] | undefined {
  if (left.kind === "array" && right.kind === "array" && left.items.length === right.items.length) {
    return left.items.map((item, index) => [item, right.items[index] as Term]);
  }
  if (left.kind !== "object" || right.kind !== "object" || left.keys.length !== right.keys.length) return undefined;
  const positions = RegoObject.of((constantValues(right.keys) ?? []).map((key, index) => [key, index]));
  const partners = constantValues(left.keys)?.map((key) => right.items[positions.get(key) as number]);
  if (!partners?.every((partner) => partner !== undefined)) return undefined;
  return left.items.map((item, index) => [item, partners[index] as Term]);
}

function checkAssignable(target: ast.Term): void {
  if (target.kind === "array") target.items.forEach(checkAssignable);
  else if (target.kind === "object") for (const [, item] of target.entries) checkAssignable(item);
  else if (target.kind !== "name") throw compileError("only variables can be assigned to; == compares", target.at);
}

export class BodyLowering extends TermLowering {
  /** `params` are matched against arguments; `head` is evaluated last, in the body's scope. */
  closure(params: readonly ast.Term[], body: ast.Body, head: readonly ast.Term[]): Lowered {
    const { output, modifiers } = this;
    const expressions: Expression[] = [];
    this.output = expressions;
    this.modifiers = [];
    const lowered = this.scope.inBlock(() => {
      const variables = this.params(params);
      for (const literal of body) this.literal(literal);
      const results = head.map((term) => this.evaluated(term));
      return { closure: { params: variables, body: expressions }, results };
    });
    this.output = output;
    this.modifiers = modifiers;
    return lowered;
  }

  protected comprehension({ type, head, body, at }: ast.TermOf<"comprehension">): Term {
    const { closure, results } = this.closure([], body, head);
    return { kind: "comprehension", type, head: results, closure, at };
  }

  private params(params: readonly ast.Term[]): Variable[] {
    const variables = params.map(({ at }) => this.scope.fresh(at));
    // A name that stands twice among the parameters asks for equal arguments.
    const seen = new Map<string, Variable>();
    const declare = ({ name, at }: ast.TermOf<"name">): Variable => {
      const variable = seen.get(name) ?? this.scope.declare(name, at);
      if (name !== "_") seen.set(name, variable);
      return variable;
    };
    params.forEach((param, index) => {
      this.unify(this.pattern(param, declare), variables[index] as Variable, param.at);
    });
    return variables;
  }

  private declared(term: ast.Term): Term {
    return this.pattern(term, ({ name, at }) => this.scope.declare(name, at));
  }

  private unify(left: Term, right: Term, at: Location): void {
    const pairs = counterparts(left, right);
    if (pairs) for (const [one, other] of pairs) this.unify(one, other, at);
    else this.emit({ kind: "unify", left, right }, at);
  }

  private literal({ expression, negated, modifiers, at }: ast.Literal): void {
    this.modifiers = modifiers.map((modifier) => this.modifier(modifier));
    switch (expression.kind) {
      case "term":
        this.condition(expression.term, negated, at);
        break;
      case "unify": {
        const [left, right] = [this.term(expression.left), this.term(expression.right)];
        if (negated) this.emit({ kind: "unify", left, right }, at, true);
        else this.unify(left, right, at);
        break;
      }
      case "assign": {
        checkAssignable(expression.left);
        const right = this.term(expression.right);
        this.unify(this.declared(expression.left), right, at);
        break;
      }
      case "none":
        this.emit({ kind: "none", closure: this.closure([], expression.body, []).closure }, at);
        break;
      case "declare":
        for (const name of expression.names) this.scope.declareForLater(name.name, name.at);
        break;
      case "some": {
        const domain = this.term(expression.domain);
        const key = expression.key ? this.declared(expression.key) : this.scope.fresh(at);
        this.unify(this.declared(expression.value), reference(domain, [key]), at);
        break;
      }
      case "every": {
        const domain = this.term(expression.domain);
        const key = expression.key ?? { kind: "name", name: "_", at };
        const { closure } = this.closure([key, expression.value], expression.body, []);
        this.emit({ kind: "every", domain, closure }, at);
      }
    }
    this.modifiers = [];
  }

  private condition(term: ast.Term, negated: boolean, at: Location): void {
    if (term.kind === "operator" && term.name === "equal") {
      const [left, right] = term.args.map((side) => this.term(side)) as [Term, Term];
      this.emit({ kind: "equal", left, right }, at, negated);
    } else if (term.kind === "call" || term.kind === "operator") this.emit(this.call(term), at, negated);
    else this.emit({ kind: "test", term: this.term(term) }, at, negated);
  }

  private namedFunction(term: ast.Term): Callee | undefined {
    const name = ast.dottedName(term);
    if (!name || this.scope.findDeclared(name[0] as string)) return undefined;
    const callee = findCallee(name, this.surroundings, term.at);
    const isHiddenByRule = callee?.kind === "builtin" && this.surroundings.globals(name[0] as string);
    return isHiddenByRule ? undefined : callee;
  }

  private modifier({ target, value }: ast.Modifier): Modifier {
    const callee = this.namedFunction(target);
    if (!callee) return { target: this.documentTarget(target), value: this.evaluated(value) };
    if (callee.kind === "builtin" && (callee.name.startsWith("internal.") || callee.builtin.isRelation)) {
      throw compileError(`with cannot replace ${callee.name}`, target.at);
    }
    const replacement = this.namedFunction(value);
    if (replacement && arity(replacement) !== arity(callee)) {
      throw typeError(`${replacement.name} cannot replace ${callee.name}: they take different arguments`, value.at);
    }
    return { target: callee, value: replacement ?? this.evaluated(value) };
  }

  private documentTarget(target: ast.Term): Modifier["target"] {
    const lowered = this.term(target);
    const { base, path: keys } = lowered.kind === "ref" ? lowered : { base: lowered, path: [] };
    const path = constantValues(keys);
    if (!path || (base.kind !== "input" && base.kind !== "data")) {
      throw typeError("the target of with must be a function, or a fixed path in input or data", target.at);
    }
    const isInsideRule = path.some((_, length) => findNode(this.surroundings.root, path.slice(0, length))?.kind);
    if (base.kind === "data" && isInsideRule) throw compileError("with cannot replace a part of a rule", target.at);
    return { kind: base.kind, path };
  }
}
