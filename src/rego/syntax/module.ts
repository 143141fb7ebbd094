import { parseError, RegoError } from "../errors.ts";
import { type Body, dottedName, type Import, type Module, type Rule, type Syntax } from "./ast.ts";
import { BodyParser } from "./bodies.ts";
import { FUTURE_KEYWORDS, furthest } from "./cursor.ts";
import { withHint } from "./hints.ts";
import { parseRules } from "./rules.ts";
import { type Scanned, scan } from "./scanner.ts";

function parsePath(parser: BodyParser): string[] {
  const term = parser.reference();
  const path = dottedName(term);
  if (!path) throw parseError("expected a path of names and strings", term.at);
  return path;
}

function parseImport(parser: BodyParser): Import {
  const { at } = parser.next();
  const path = parsePath(parser);
  if (!parser.accept("as")) return { at, path, alias: path.at(-1) as string };
  const alias = parser.reference();
  if (alias.kind !== "name") throw parseError('expected a plain name after "as"', alias.at);
  return { at, path, alias: alias.name };
}

/** The keywords that an import of `rego.v1` or `future.keywords` turns on. */
function importedKeywords({ path, at }: Import): readonly string[] {
  const name = path.join(".");
  if (name === "rego.v1" || name === "future.keywords") return FUTURE_KEYWORDS;
  const keyword = FUTURE_KEYWORDS.find((word) => name === `future.keywords.${word}`);
  if (!keyword) throw parseError("an import must be of data, input, rego.v1 or future.keywords", at);
  return keyword === "every" ? ["every", "in"] : [keyword];
}

function parseAs(syntax: Syntax, { tokens, comments }: Scanned): Module {
  const parser = new BodyParser(tokens, syntax);
  const { at } = parser.peek();
  parser.expect("package");
  const packagePath = parsePath(parser);
  const imports: Import[] = [];
  const rules: Rule[] = [];
  let isStrict = syntax === "v1";
  while (parser.peek().kind !== "end") {
    if (!parser.at("import") || parser.touches("[", 1)) {
      rules.push(...parseRules(parser, isStrict));
      continue;
    }
    const imported = parseImport(parser);
    if (imported.path[0] === "data" || imported.path[0] === "input") imports.push(imported);
    else if (imported.path.join(".") === "future.keywords.not") parser.negatesBodies = true;
    else for (const keyword of importedKeywords(imported)) parser.keywords.add(keyword);
    isStrict ||= imported.path[0] === "rego";
  }
  return { at, syntax, packagePath, imports, rules, comments };
}

function parseAsEither(scanned: Scanned): Module {
  try {
    return parseAs("v1", scanned);
  } catch (asV1) {
    if (!(asV1 instanceof RegoError)) throw asV1;
    try {
      return parseAs("v0", scanned);
    } catch (asV0) {
      throw asV0 instanceof RegoError ? furthest(asV1, asV0) : asV0;
    }
  }
}

/** With no `syntax`, a module is v1 if it can be read so, and otherwise v0. */
export function parseModule(source: string, index: number, syntax: Syntax | undefined): Module {
  try {
    const scanned = scan(source, index);
    return syntax ? parseAs(syntax, scanned) : parseAsEither(scanned);
  } catch (error) {
    throw error instanceof RegoError ? withHint(error, source) : error;
  }
}

export const parseQuery = (text: string): Body => new BodyParser(scan(text, undefined).tokens, "v1").body();
