import { type Location, RegoError } from "../errors.ts";
import { charge } from "../limits.ts";
import { formatPath } from "../values/format.ts";
import { type Callee, type Expression, isCallee, type Term } from "./ir.ts";
import { type RuleNode, subtree } from "./tree.ts";
import { ownTerms } from "./variables.ts";

/** The rules that a reference could reach, where a key that is not constant could be any. */
function reachable(node: RuleNode | undefined, path: readonly Term[]): RuleNode[] {
  if (!node) return [];
  charge(1);
  const [key, ...rest] = path;
  if (!key) return subtree(node).filter(({ kind }) => kind !== undefined);
  const children = key.kind === "constant" ? [node.children.get(key.value)] : [...node.children.values()];
  return [...(node.kind ? [node] : []), ...children.flatMap((child) => reachable(child, rest))];
}

/** The functions that an expression calls, or puts in the place of others. */
const calleesOf = (expression: Expression): Callee[] => [
  ...(expression.kind === "call" ? [expression.callee] : []),
  ...expression.modifiers.map(({ value }) => value).filter(isCallee),
];

export function dependenciesOf(expression: Expression, root: RuleNode): RuleNode[] {
  const nodes = [
    ...calleesOf(expression).flatMap((callee) => (callee.kind === "function" ? [callee.node] : [])),
    ...ownTerms(expression).flatMap((term) =>
      term.kind === "ref" && term.base.kind === "data" ? reachable(root, term.path) : [],
    ),
  ];
  charge(nodes.length);
  return nodes;
}

/** For each rule, the rules that it uses, and where. */
export type Dependencies = Map<RuleNode, Map<RuleNode, Location>>;

export function refuseRecursion(dependencies: Dependencies): void {
  const cleared = new Set<RuleNode>();
  const trail = new Set<RuleNode>();
  const visit = (node: RuleNode): void => {
    if (cleared.has(node)) return;
    trail.add(node);
    for (const [used, at] of dependencies.get(node) ?? []) {
      if (trail.has(used)) {
        const cycle = [...[...trail].slice([...trail].indexOf(used)), used].map(({ path }) => formatPath(path));
        throw new RegoError("rego_recursion_error", `rule ${cycle[0]} is recursive: ${cycle.join(" -> ")}`, at);
      }
      visit(used);
    }
    trail.delete(node);
    cleared.add(node);
  };
  for (const node of dependencies.keys()) visit(node);
}
