import { findBuiltin, isExcluded } from "../builtins/index.ts";
import { compileError, type Location, typeError } from "../errors.ts";
import type { Module } from "../syntax/ast.ts";
import type { Callee } from "./ir.ts";
import { arityOf, findNode, type RuleNode } from "./tree.ts";

/** Each name that a module can use without declaring it, with its path from `data` or `input`. */
export type Globals = (name: string) => readonly string[] | undefined;

export const rootDocuments: Globals = (name) => (name === "data" || name === "input" ? [name] : undefined);

export function globalsByModule(modules: readonly Module[]): Map<Module, Globals> {
  const ruleNamesByPackage = new Map<string, Set<string>>();
  return new Map(
    modules.map((module) => {
      const key = JSON.stringify(module.packagePath);
      const ruleNames = ruleNamesByPackage.get(key) ?? new Set();
      ruleNamesByPackage.set(key, ruleNames);
      for (const { name, at } of module.rules) {
        if (module.syntax === "v1" && rootDocuments(name)) throw compileError(`a rule cannot be named ${name}`, at);
        ruleNames.add(name);
      }
      const imports = new Map<string, readonly string[]>();
      for (const { alias, path, at } of module.imports) {
        const earlier = imports.get(alias);
        if (module.syntax === "v1" && earlier && earlier.join() !== path.join()) {
          throw compileError(`import must not shadow import ${earlier.join(".")}`, at);
        }
        imports.set(alias, path);
      }
      const globals: Globals = (name) =>
        imports.get(name) ?? (ruleNames.has(name) ? ["data", ...module.packagePath, name] : rootDocuments(name));
      return [module, globals];
    }),
  );
}

export const arity = (callee: Callee): number =>
  callee.kind === "builtin" ? callee.builtin.operandTypes.length : arityOf(callee.node);

export function builtinCallee(name: string, at: Location): Callee | undefined {
  if (isExcluded(name)) throw typeError(`the built-in function ${name} is not available`, at);
  const builtin = findBuiltin(name);
  return builtin && { kind: "builtin", name, builtin };
}

/** A function of the program hides a built-in of the same name. */
export function findCallee(
  name: readonly string[],
  { root, globals }: { readonly root: RuleNode; readonly globals: Globals },
  at: Location,
): Callee | undefined {
  const [first = "", ...rest] = name;
  const [document, ...path] = globals(first) ?? [];
  const node = document === "data" ? findNode(root, [...path, ...rest]) : undefined;
  return node?.kind === "function"
    ? { kind: "function", name: name.join("."), node }
    : builtinCallee(name.join("."), at);
}
