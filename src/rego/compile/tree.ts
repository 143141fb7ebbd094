import { compileError, type Location, type RegoError, typeError } from "../errors.ts";
import type { Module, Rule, Term } from "../syntax/ast.ts";
import { formatPath } from "../values/format.ts";
import { isPrimitive, type Value } from "../values/value.ts";

export interface Definition {
  readonly rule: Rule;
  readonly module: Module;
  /** The part of the head that is only known when the rule runs, from its first variable on. */
  readonly keys: readonly Term[];
}

type RuleKind = "complete" | "set" | "object" | "function";

/** A place under `data` that a package or a rule's head names. */
export interface RuleNode {
  readonly path: readonly Value[];
  readonly children: Map<Value, RuleNode>;
  readonly definitions: Definition[];
  /** Undefined where no rule ends. */
  kind: RuleKind | undefined;
}

const emptyNode = (path: readonly Value[]): RuleNode => ({
  path,
  children: new Map(),
  definitions: [],
  kind: undefined,
});

export function findNode(root: RuleNode, path: readonly Value[]): RuleNode | undefined {
  return path.reduce<RuleNode | undefined>((node, key) => node?.children.get(key), root);
}

/** The node and everything under it. */
export const subtree = (node: RuleNode): RuleNode[] => [node, ...[...node.children.values()].flatMap(subtree)];

export const arityOf = (node: RuleNode): number => node.definitions[0]?.rule.params?.length ?? 0;

const MAX_PATH_LENGTH = 200;

function makeNode(root: RuleNode, path: readonly Value[], at: Location): RuleNode {
  if (path.length > MAX_PATH_LENGTH) throw compileError(`a path has more than ${MAX_PATH_LENGTH} parts`, at);
  let node = root;
  for (const key of path) {
    const child = node.children.get(key) ?? emptyNode([...node.path, key]);
    node.children.set(key, child);
    node = child;
  }
  return node;
}

function kindOf({ rule, keys }: Definition): RuleKind {
  if (rule.params) return "function";
  if (keys.length > 0) return "object";
  return rule.isMultiValue ? "set" : "complete";
}

const conflict = (message: string, { rule }: Definition): RegoError => typeError(message, rule.at);

function addRule(root: RuleNode, module: Module, rule: Rule): void {
  const fixed: Value[] = [];
  for (const key of rule.path) {
    if (key.kind !== "scalar" || !isPrimitive(key.value)) break;
    fixed.push(key.value);
  }
  const node = makeNode(root, [...module.packagePath, rule.name, ...fixed], rule.at);
  const definition = { rule, module, keys: rule.path.slice(fixed.length) };
  node.kind ??= kindOf(definition);
  node.definitions.push(definition);
  if (node.kind !== kindOf(definition) || arityOf(node) !== (rule.params?.length ?? 0)) {
    throw conflict(`conflicting rules ${formatPath(node.path)} found`, definition);
  }
  if (rule.isDefault && node.definitions.some((other) => other.rule.isDefault && other !== definition)) {
    throw conflict(`multiple default rules ${formatPath(node.path)} found`, definition);
  }
}

export function buildTree(modules: readonly Module[]): RuleNode {
  const root = emptyNode([]);
  for (const module of modules) {
    makeNode(root, module.packagePath, module.at);
    for (const rule of module.rules) addRule(root, module, rule);
  }
  for (const node of subtree(root)) {
    const [definition] = node.definitions;
    const below = subtree(node).at(-1) as RuleNode;
    if (definition && node.kind !== "object" && below !== node) {
      throw conflict(`rule ${formatPath(node.path)} conflicts with ${formatPath(below.path)}`, definition);
    }
  }
  return root;
}
