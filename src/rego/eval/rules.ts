import type { CompiledModules } from "../compile/compiler.ts";
import type { Procedure } from "../compile/ir.ts";
import { arityOf, type RuleNode, subtree } from "../compile/tree.ts";
import { conflictError } from "../errors.ts";
import { checkDepth, step } from "../limits.ts";
import type { Rule } from "../syntax/ast.ts";
import { formatPath } from "../values/format.ts";
import { equal, memberAt, RegoSet, type Value } from "../values/value.ts";
import { BodyCompiler, type Solver } from "./bodies.ts";
import type { Context, Rules } from "./context.ts";
import { ObjectBuilder } from "./object-builder.ts";

interface Branch {
  readonly solve: Solver;
  /** The value, if it is the same for every solution, so that one solution is enough. */
  readonly fixed: Value | undefined;
}

interface LinkedRule {
  readonly rule: Rule;
  readonly branches: readonly Branch[];
}

interface LinkedNode {
  readonly rules: readonly LinkedRule[];
  readonly fallback: readonly LinkedRule[];
}

const NO_ARGUMENTS: readonly Value[] = [];

/** The one value on which the rules agree. */
function singleValue(
  node: RuleNode,
  rules: readonly LinkedRule[],
  args: readonly Value[],
  context: Context,
): Value | undefined {
  let result: Value | undefined;
  for (const { rule, branches } of rules) {
    step(rule.at);
    // A rule that could only repeat the result need not run.
    if (result !== undefined && branches.every(({ fixed }) => fixed === result)) continue;
    for (const { solve, fixed } of branches) {
      let holds = false;
      solve(context, args, (results) => {
        const value = results[0] as Value;
        if (result !== undefined && !equal(result, value)) {
          const what = node.kind === "function" ? "function" : "rule";
          throw conflictError(`${what} ${formatPath(node.path)} must not produce multiple outputs`, rule.at);
        }
        result = value;
        holds = true;
        return fixed !== undefined;
      });
      if (holds) break;
    }
  }
  return result;
}

/** The rules of a program, as closures. */
export class LinkedRules implements Rules {
  readonly root: RuleNode;
  private readonly nodes = new Map<RuleNode, LinkedNode>();

  constructor({ root, procedures }: CompiledModules) {
    this.root = root;
    const compiler = new BodyCompiler(root);
    const link = (procedure: Procedure): Branch => {
      const value = procedure.results.at(-1);
      return { solve: compiler.procedure(procedure), fixed: value?.kind === "constant" ? value.value : undefined };
    };
    for (const node of subtree(root)) {
      const linked = node.definitions.map((definition) => ({
        rule: definition.rule,
        branches: (procedures.get(definition) ?? []).map(link),
      }));
      const fallback = linked.filter(({ rule }) => rule.isDefault);
      this.nodes.set(node, { rules: linked.filter(({ rule }) => !rule.isDefault), fallback });
    }
  }

  value(node: RuleNode, context: Context): Value | undefined {
    const cached = context.cache.get(node);
    if (cached !== undefined || context.cache.has(node)) return cached;
    const value = arityOf(node) > 0 ? undefined : this.call(node, NO_ARGUMENTS, context);
    context.cache.set(node, value);
    return value;
  }

  call(node: RuleNode, args: readonly Value[], context: Context): Value | undefined {
    checkDepth(++context.evaluation.depth);
    const { rules, fallback } = this.nodes.get(node) as LinkedNode;
    let value: Value | undefined;
    if (node.kind === "set") value = this.members(rules, context);
    else if (node.kind === "object") value = this.object(node, context);
    else value = singleValue(node, rules, args, context);
    if (value === undefined) value = singleValue(node, fallback, args, context);
    context.evaluation.depth--;
    return value;
  }

  private members(rules: readonly LinkedRule[], context: Context): RegoSet {
    const set = RegoSet.of([]);
    for (const { rule, branches } of rules) {
      step(rule.at);
      const [{ solve, fixed }] = branches as [Branch];
      solve(context, NO_ARGUMENTS, (results) => {
        set.add(results[0] as Value);
        return fixed !== undefined;
      });
    }
    return set;
  }

  /** The rules under the node, such as `p.a` beside `p[key]`, add to the same object. */
  private object(top: RuleNode, context: Context): Value {
    const builder = new ObjectBuilder();
    for (const node of subtree(top)) {
      const prefix = node.path.slice(top.path.length);
      const insert = (rule: Rule, keys: readonly Value[], value: Value, isMember: boolean): void => {
        if (builder.insert([...prefix, ...keys], value, isMember)) return;
        throw conflictError(`object keys must be unique in ${formatPath(top.path)}`, rule.at);
      };
      if (node.kind === "complete") {
        const value = context.replaced?.has(node) ? memberAt(context.data, node.path) : this.value(node, context);
        if (value !== undefined) insert(node.definitions[0]?.rule as Rule, [], value, false);
      } else if (node.kind !== "function") {
        for (const { rule, branches } of (this.nodes.get(node) as LinkedNode).rules) {
          step(rule.at);
          branches[0]?.solve(context, NO_ARGUMENTS, (results) => {
            insert(rule, results.slice(0, -1), results.at(-1) as Value, rule.isMultiValue);
            return false;
          });
        }
      }
    }
    return builder.build();
  }
}
