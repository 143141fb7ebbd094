import { type Location, typeError } from "../errors.ts";
import { step } from "../limits.ts";
import type * as ast from "../syntax/ast.ts";
import { RegoObject, RegoSet, type Value } from "../values/value.ts";
import { constant, constantValues, type Expression, type Statement, type Term } from "./ir.ts";
import { arity, builtinCallee, findCallee, type Globals } from "./names.ts";
import { Scope } from "./scope.ts";
import { arityOf, findNode, type RuleNode } from "./tree.ts";

/** What a body can see around it. */
interface Surroundings {
  readonly root: RuleNode;
  readonly globals: Globals;
  /** The values of `rego.metadata.rule()` and `rego.metadata.chain()`. */
  readonly metadata: (part: "rule" | "chain") => Value;
}

type Call = ast.TermOf<"call" | "operator">;

export function reference(base: Term, path: readonly Term[]): Term {
  if (base.kind === "ref") return { ...base, path: [...base.path, ...path] };
  return path.length === 0 && base.kind !== "data"
    ? base
    : { kind: "ref", base, path, isVirtual: base.kind === "data" };
}

/** Resolves the names in terms, and moves each call out into an expression of its own. */
export abstract class TermLowering {
  readonly scope = new Scope();
  protected readonly surroundings: Surroundings;
  /** The body being built. */
  protected output: Expression[] = [];
  /** The `with` modifiers of the current literal, which also hold for the calls moved out of it. */
  protected modifiers: Expression["modifiers"] = [];

  constructor(surroundings: Surroundings) {
    this.surroundings = surroundings;
  }

  protected abstract comprehension(term: ast.TermOf<"comprehension">): Term;

  protected emit(statement: Statement, at: Location, negated = false): void {
    this.output.push({ ...statement, at, negated, modifiers: this.modifiers });
  }

  term(term: ast.Term): Term {
    step(term.at);
    switch (term.kind) {
      case "scalar":
        return constant(term.value);
      case "name":
        return this.checked(this.name(term), term.at);
      case "ref": {
        const base = term.base.kind === "name" ? this.name(term.base) : this.evaluated(term.base);
        return this.checked(reference(base, this.terms(term.path)), term.at);
      }
      case "comprehension":
        return this.comprehension(term);
      case "template":
        return this.template(term);
      case "call":
      case "operator": {
        const output = this.scope.fresh(term.at);
        this.emit(this.call(term, output), term.at);
        return output;
      }
      default:
        return this.collection(term, (item) => this.term(item));
    }
  }

  /** Evaluates a term in an expression of its own, and gives what holds the result. */
  protected evaluated(term: ast.Term): Term {
    const lowered = this.term(term);
    if (lowered.kind === "constant" || (lowered.kind === "variable" && lowered.name === undefined)) return lowered;
    const result = this.scope.fresh(term.at);
    this.emit({ kind: "unify", left: result, right: lowered }, term.at);
    return result;
  }

  /** Lowers the left side of `:=`, or the like, where `declare` gives each name its variable. */
  protected pattern(term: ast.Term, declare: (name: ast.TermOf<"name">) => Term): Term {
    if (term.kind === "name") return declare(term);
    if (term.kind !== "array" && term.kind !== "object") return this.term(term);
    return this.collection(term, (item) => this.pattern(item, declare));
  }

  /** With no `result`, the call is a literal of its own, and may name its output as one more argument. */
  protected call(call: Call, result?: Term): Statement {
    const name = call.kind === "call" ? call.name.join(".") : call.name;
    const callee =
      call.kind === "call" ? findCallee(call.name, this.surroundings, call.at) : builtinCallee(name, call.at);
    const known = callee ? undefined : this.compileTimeResult(name, call);
    if (known) {
      const output = result ?? (name === "print" || !call.args[0] ? undefined : this.term(call.args[0]));
      return output ? { kind: "unify", left: output, right: known } : { kind: "test", term: known };
    }
    if (!callee) throw typeError(`undefined function ${name}`, call.at);
    const args = this.terms(call.args);
    const output = result ?? (args.length === arity(callee) + 1 ? args.pop() : undefined);
    if (args.length !== arity(callee)) {
      throw typeError(`${name} takes ${arity(callee)} argument(s), but got ${call.args.length}`, call.at);
    }
    return { kind: "call", callee, args, output };
  }

  private compileTimeResult(name: string, call: Call): Term | undefined {
    if (name === "rego.metadata.rule") return constant(this.surroundings.metadata("rule"));
    if (name === "rego.metadata.chain") return constant(this.surroundings.metadata("chain"));
    if (name !== "print") return undefined;
    // Nothing is printed or evaluated, but the arguments still count as uses of their variables.
    for (const argument of call.args) this.comprehension({ ...valuesOf(argument), body: [] });
    return constant(true);
  }

  private terms(terms: readonly ast.Term[]): Term[] {
    return terms.map((term) => this.term(term));
  }

  private name({ name, at }: ast.TermOf<"name">): Term {
    const declared = this.scope.findDeclared(name);
    if (declared) return declared;
    const [document, ...path] = this.surroundings.globals(name) ?? [];
    if (!document) return this.scope.useUndeclared(name, at);
    return reference({ kind: document === "data" ? "data" : "input" }, path.map(constant));
  }

  private checked(term: Term, at: Location): Term {
    if (term.kind !== "ref" || term.base.kind !== "data") return term;
    const path = constantValues(term.path);
    const node = path && findNode(this.surroundings.root, path);
    if (node?.kind === "function" && arityOf(node) > 0) {
      throw typeError(`function ${node.path.at(-1)} is used as a value, but it must be called`, at);
    }
    return term;
  }

  private collection(term: ast.TermOf<"array" | "set" | "object">, lowerItem: (item: ast.Term) => Term): Term {
    if (term.kind !== "object") {
      const items = term.items.map(lowerItem);
      const values = constantValues(items);
      if (!values) return { kind: term.kind, items };
      return constant(term.kind === "set" ? RegoSet.of(values) : values);
    }
    const keys = term.entries.map(([key]) => this.term(key));
    const items = term.entries.map(([, item]) => lowerItem(item));
    const [names, values] = [constantValues(keys), constantValues(items)];
    if (!names || !values) return { kind: "object", keys, items };
    return constant(RegoObject.of(names.map((name, index) => [name, values[index] as Value])));
  }

  /** Each expression becomes the set of its values, so that an undefined one does not undo the whole string. */
  private template({ parts, at }: ast.TermOf<"template">): Term {
    const items = parts.map((part): ast.Term => {
      if (typeof part === "string") return { kind: "scalar", value: part, at };
      const { term } = part.expression as ast.Expression & { kind: "term" };
      const value: ast.Term = { kind: "name", name: "(template)", at };
      return { ...valuesOf(value), body: [{ ...part, expression: { kind: "assign", left: value, right: term } }] };
    });
    return this.term({ kind: "operator", name: "internal.template_string", args: [{ kind: "array", items, at }], at });
  }
}

const valuesOf = (term: ast.Term): Omit<ast.TermOf<"comprehension">, "body"> => ({
  kind: "comprehension",
  type: "set",
  head: [term],
  at: term.at,
});
