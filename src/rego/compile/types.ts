// A mix-up such as `deny == []` or `names - allowed_list` would only ever be undefined, and so let everything through.
// Only the outermost type of a value is inferred, and only where it is certain, so whatever is refused here OPA refuses too.
import { resultTypeOf } from "../builtins/result-types.ts";
import { type Location, typeError } from "../errors.ts";
import { step } from "../limits.ts";
import { type TypeName, typeName } from "../values/value.ts";
import {
  type Closure,
  type Operation,
  type Pattern,
  type Procedure,
  type Reference,
  subterms,
  type Term,
} from "./ir.ts";
import { type Definition, type RuleNode, subtree } from "./tree.ts";

type RuleType = (node: RuleNode) => TypeName | undefined;

const withArticle = (type: TypeName): string => (type === "null" ? type : `${/^[ao]/.test(type) ? "an" : "a"} ${type}`);

/** Follows the operations of one procedure in their order, so each variable is met first where it is bound. */
class Inference {
  private readonly slots: (TypeName | undefined)[] = [];
  private readonly root: RuleNode;
  private readonly ruleType: RuleType;

  constructor(root: RuleNode, ruleType: RuleType) {
    this.root = root;
    this.ruleType = ruleType;
  }

  /** The type of the procedure's value. */
  procedure({ operations, results }: Procedure): TypeName | undefined {
    this.body({ plan: operations });
    return results.map((term) => this.term(term)).at(-1);
  }

  private body({ plan = [] }: Pick<Closure, "plan">): void {
    for (const operation of plan) this.operation(operation);
  }

  private operation(operation: Operation): void {
    step(operation.at);
    // OPA checks nothing in the body of `every`, so libraries may hold mistakes there.
    if (operation.kind === "every") this.term(operation.domain);
    else if (operation.kind === "not") this.body(operation.closure);
    else if (operation.kind === "with") this.body({ plan: operation.operations });
    else if (operation.kind === "call") this.call(operation);
    else if (operation.kind === "test") this.term(operation.term);
    else if (operation.kind === "match") this.match(operation.pattern, this.term(operation.term), operation.at);
    else this.match(operation.key, undefined, operation.at);
  }

  private call({ callee, args, output, at }: Operation & { kind: "call" }): void {
    for (const [index, argument] of args.entries()) {
      const given = this.term(argument);
      const wanted = callee.kind === "builtin" ? callee.builtin.operandTypes[index] : undefined;
      if (given && wanted && !wanted.includes(given)) {
        throw typeError(`${callee.name}: operand ${index + 1} must be ${wanted.join(" or ")} but got ${given}`, at);
      }
    }
    const result = callee.kind === "builtin" ? resultTypeOf(callee.name) : this.ruleType(callee.node);
    if (output) this.match(output, result, at);
  }

  private match(pattern: Pattern, given: TypeName | undefined, at: Location): void {
    if (pattern.kind === "bind") {
      this.slots[pattern.slot] = given;
      return;
    }
    const expected = pattern.kind === "equal" ? this.term(pattern.term) : pattern.kind;
    if (expected && given && expected !== given) {
      throw typeError(`${withArticle(expected)} is never equal to ${withArticle(given)}`, at);
    }
    if (pattern.kind !== "equal") for (const item of pattern.items) this.match(item, undefined, at);
  }

  private term(term: Term): TypeName | undefined {
    for (const inner of subterms(term)) this.term(inner);
    switch (term.kind) {
      case "constant":
        return typeName(term.value);
      case "variable":
        return this.slots[term.slot];
      case "comprehension":
        this.body(term.closure);
        return term.type;
      case "ref":
        return this.reference(term);
      case "input":
      case "data":
        return undefined;
      default:
        return term.kind;
    }
  }

  /** Known only for a whole rule. */
  private reference({ base, path }: Reference): TypeName | undefined {
    let node = base.kind === "data" ? this.root : undefined;
    for (const key of path) node = key.kind === "constant" && !node?.kind ? node?.children.get(key.value) : undefined;
    return node && this.ruleType(node);
  }
}

/** The rules must not be recursive. */
export function checkRuleTypes(root: RuleNode, procedures: ReadonlyMap<Definition, readonly Procedure[]>): void {
  const known = new Map<RuleNode, TypeName | undefined>();
  const ruleType: RuleType = (node) => {
    if (!known.has(node)) {
      const branches = node.definitions.flatMap((definition) => procedures.get(definition) ?? []);
      const types = branches.map((branch) => new Inference(root, ruleType).procedure(branch));
      const agreed = new Set(types).size === 1 ? types[0] : undefined;
      known.set(node, node.kind === "set" || node.kind === "object" ? node.kind : agreed);
    }
    return known.get(node);
  };
  for (const node of subtree(root)) ruleType(node);
}

export function checkQueryTypes(root: RuleNode, query: Procedure): void {
  new Inference(root, () => undefined).procedure(query);
}
