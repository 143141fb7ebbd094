import { isRecoverable, parseError } from "../errors.ts";
import type { Comment, Module } from "../syntax/ast.ts";
import { isArray, RegoObject, type Value } from "../values/value.ts";
import { parseYaml } from "../values/yaml-text.ts";
import type { Definition, RuleNode } from "./tree.ts";

const KEPT_AS_WRITTEN = ["scope", "title", "description", "organizations", "custom", "entrypoint"];

/** `Name <mail>` is short for an object. */
function author(written: Value): Value {
  if (typeof written !== "string") return written;
  const words = written.trim().split(/\s+/);
  const email = /^<(.*)>$/.exec(words.at(-1) ?? "")?.[1];
  const name = (email === undefined ? words : words.slice(0, -1)).join(" ");
  return RegoObject.of(Object.entries({ name, email: email ?? "" }).filter(([, text]) => text !== ""));
}

const relatedResource = (written: Value): Value =>
  typeof written === "string" ? RegoObject.of([["ref", written]]) : written;

/** `input.user: schema.user` becomes a path and a schema; anything else on the right is a definition. */
function schemaBinding(written: Value): Value {
  const [[path, schema] = []] = written instanceof RegoObject ? written.entries() : [];
  if (typeof path !== "string" || schema === undefined) return written;
  const target: [string, Value] = typeof schema === "string" ? ["schema", schema.split(".")] : ["definition", schema];
  return RegoObject.of([["path", path.split(".")], target]);
}

const LISTS = { authors: author, related_resources: relatedResource, schemas: schemaBinding };

function parseAnnotation(block: readonly Comment[], defaultScope: string): RegoObject {
  const [marker, ...lines] = block as [Comment, ...Comment[]];
  let written: Value;
  try {
    written = parseYaml(lines.map(({ text }) => text).join("\n"));
  } catch (error) {
    throw isRecoverable(error) ? parseError(`invalid METADATA: ${error.message}`, marker.at) : error;
  }
  if (!(written instanceof RegoObject)) throw parseError("METADATA must be followed by a YAML mapping", marker.at);
  const isEntrypointRule = defaultScope === "rule" && written.get("entrypoint") === true;
  const annotation = RegoObject.of([["scope", isEntrypointRule ? "document" : defaultScope]]);
  for (const key of KEPT_AS_WRITTEN) {
    const value = written.get(key);
    if (value) annotation.set(key, value);
  }
  for (const [key, normalize] of Object.entries(LISTS)) {
    const items = written.get(key);
    if (isArray(items) && items.length > 0) annotation.set(key, items.map(normalize));
  }
  return annotation;
}

/** The `# METADATA` blocks that lie between two lines. */
function blocksBetween({ comments }: Module, after: number, before: number): Comment[][] {
  const blocks: Comment[][] = [];
  for (const comment of comments.filter(({ at }) => at.line > after && at.line < before && at.column === 1)) {
    const open = blocks.at(-1);
    if (open?.at(-1)?.at.line === comment.at.line - 1) open.push(comment);
    else if (comment.text.trim() === "METADATA") blocks.push([comment]);
  }
  return blocks;
}

function ruleAnnotations({ module, rule }: Definition): RegoObject[] {
  const previous = module.rules.findLast(({ at }) => at.line < rule.at.line) ?? module;
  return blocksBetween(module, previous.at.line, rule.at.line).map((block) => parseAnnotation(block, "rule"));
}

const inScope = (annotations: readonly RegoObject[], scope: string): RegoObject[] =>
  annotations.filter((annotation) => annotation.get("scope") === scope);

/** Annotations are only parsed for a rule that asks for them, which spares other programs the YAML library. */
export function metadataReader(
  modules: readonly Module[],
): (node: RuleNode, definition: Definition) => { rule: Value; chain: Value } {
  const link = (path: readonly Value[], annotations?: RegoObject): RegoObject =>
    RegoObject.of(annotations ? Object.entries({ path, annotations }) : [["path", path]]);

  const packageLinks = (path: readonly string[], scope: string): RegoObject[] =>
    modules
      .filter(({ packagePath }) => JSON.stringify(packagePath) === JSON.stringify(path))
      .flatMap((module) => blocksBetween(module, 0, module.at.line).map((block) => parseAnnotation(block, "package")))
      .flatMap((annotation) => inScope([annotation], scope).map((found) => link(path, found)));

  return (node, definition) => {
    const own = inScope(ruleAnnotations(definition), "rule").reverse();
    const shared = inScope(node.definitions.flatMap(ruleAnnotations), "document");
    const { packagePath } = definition.module;
    const chain = [
      ...(own.length > 0 ? [] : [link(node.path)]),
      ...[...own, ...shared].map((annotation) => link(node.path, annotation)),
      ...packageLinks(packagePath, "package"),
      ...packagePath.flatMap((_, up) => packageLinks(packagePath.slice(0, packagePath.length - up), "subpackages")),
    ];
    return { rule: own[0] ?? RegoObject.of([]), chain };
  };
}
