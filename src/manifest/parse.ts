import type { Diagnostic, Path } from "../model/diagnostic.ts";
import { memoize } from "../model/memo.ts";
import { ignoredCodes } from "./annotations.ts";
import { limits } from "./limits.ts";
import { Problems } from "./problems.ts";
import { type DocumentKind, documentSchemaOf, recognize } from "./recognize.ts";
import { type FileName, isRegoName, regoFileAt } from "./rego-files.ts";
import type { Document } from "./schema/document.ts";
import { type FieldProblem, schemaProblems } from "./schema/validate.ts";
import { UNDECODED } from "./text/decode.ts";
import { rangeInside } from "./text/inside-scalar.ts";
import { isSensitiveKey, quoted } from "./text/secrets.ts";
import { type DocumentOrigin, rangeAt, type SourceFile, SourceText } from "./text/source-text.ts";
import { field, type Node, type Scalar, type TextProblem, textOf } from "./text/tree.ts";

/** A document whose fields are sound. What it refers to is not yet checked. */
export interface Manifest {
  readonly definition: DocumentKind;
  readonly document: Document;
  readonly origin: DocumentOrigin;
}

export interface ParsedFile {
  readonly manifests: Manifest[];
  readonly problems: Problems;
  /** The names in documents that could not be read. A reference to one of them is no further mistake. */
  readonly unreadWords: Set<string>;
}

const NAMES = /(?<=name["']?:?[ \t]{0,8}["']?)\w[\w.-]*/g;

/** Kept apart from the first reading, so that a file with nothing to report holds no syntax tree in memory. */
const reread = memoize((file: SourceFile) => new SourceText(file));

/** A source hands out the same object for a file that has not changed, so only changed files are parsed. */
export const parseFile = memoize((file: SourceFile): ParsedFile => {
  const parsed: ParsedFile = { manifests: [], problems: new Problems(), unreadWords: new Set() };
  if (isRegoName(file.name)) return parsed;
  const source = new SourceText(file);
  let hasUnreadText = false;
  for (const [index, { root, problems }] of source.trees.entries()) {
    const isUnreadable = problems.some(({ code }) => !["repeated-key", "unknown-tag"].includes(code));
    hasUnreadText ||= isUnreadable;
    let hasOurs = false;
    for (const { node, path } of isUnreadable ? [] : documentsIn(root, [])) {
      const kind = recognize(node);
      if (kind) readDocument(node, kind, originOf(file, index, path, isAboutKeys(node)), source, parsed);
      hasOurs ||= kind !== undefined;
      if (parsed.problems.isFull) break;
    }
    // Faults that only we would mind are not ours to report in another tool's document.
    if (isUnreadable || hasOurs) for (const it of problems) parsed.problems.add(textDiagnostic(source, it));
    if (parsed.problems.isFull) break;
  }
  if (hasUnreadText) for (const [name] of source.text.toLowerCase().matchAll(NAMES)) parsed.unreadWords.add(name);
  return parsed;
});

/** The `.rego` files that a file's policies name. */
export const regoFilesNamedIn = (file: SourceFile): FileName[] =>
  parseFile(file).manifests.flatMap(({ document }) => {
    const { regoFile = "" } = (document.spec ?? {}) as { regoFile?: string };
    return (isRegoName(regoFile) && regoFileAt(file, regoFile)) || [];
  });

function* documentsIn(node: Node, path: Path): Iterable<{ node: Node; path: Path }> {
  const items = textOf(field(node, "kind"))?.endsWith("List") ? field(node, "items") : undefined;
  if (items) yield* documentsIn(items, [...path, "items"]);
  else if (node.type !== "list") yield { node, path };
  else for (const [index, item] of node.items.entries()) yield* documentsIn(item, [...path, index]);
}

const isAboutKeys = (document: Node): boolean =>
  /key(?!access)|provider|secret/i.test(textOf(field(document, "kind")) ?? "");

function originOf(file: SourceFile, index: number, base: Path, guarded: boolean): DocumentOrigin {
  return {
    file: file.name,
    source: file,
    locate(path = [], inside = undefined) {
      const source = reread(file);
      const root = source.trees[index]?.root;
      const within = path.length === 0 ? ["metadata", "name"] : path;
      const range = root ? rangeAt(root, [...base, ...within]) : { start: 0, end: 0 };
      return source.place(
        inside && "text" in range ? rangeInside(source.text, range as Scalar, inside) : range,
        guarded,
      );
    },
  };
}

function textDiagnostic(source: SourceText, { at, first, ...problem }: TextProblem): Diagnostic {
  const related = first && { message: "first here", place: source.place(first, true) };
  return { severity: "error", ...problem, place: source.place(at, true), related };
}

/** What YAML 1.1 or 1.2 would read as a null, a boolean, a number or a date. */
const RETYPED =
  /^(?:~|null|Null|NULL|[yYnN]|yes|Yes|YES|no|No|NO|true|True|TRUE|false|False|FALSE|on|On|ON|off|Off|OFF|[-+]?(?:0[xX][\da-fA-F_]+|0[oO][0-7_]+|0[bB][01_]+|(?:\d[\d_]*(?:\.[\d_]*)?|\.\d[\d_]*)(?:[eE][-+]?\d+)?|\.(?:inf|Inf|INF|nan|NaN|NAN)))$/;

function readDocument(
  node: Node,
  definition: DocumentKind | FieldProblem,
  origin: DocumentOrigin,
  source: SourceText,
  parsed: ParsedFile,
): void {
  const report = (severity: Diagnostic["severity"], { path, onKey, ...problem }: FieldProblem): void => {
    const place = source.place(rangeAt(node, path, onKey ? "key" : "value"), isAboutKeys(node));
    parsed.problems.add({ severity, ...problem, place });
  };
  if ("code" in definition) {
    report("error", definition);
    collectWords(node, parsed.unreadWords);
    return;
  }
  const errors: FieldProblem[] = [];
  const warnings: FieldProblem[] = [];
  const schema = documentSchemaOf(definition);
  const document = schema.read(node, [], (scalar, path) => {
    if (scalar.text.includes(UNDECODED) && errors.length < limits.problems) errors.push(undecoded(path));
    if (scalar.plain && RETYPED.test(scalar.text) && warnings.length < limits.problems)
      warnings.push(unquoted(scalar, path));
  }) as Document;
  const refused = schemaProblems(schema.json, document);
  for (const error of [...errors, ...refused]) report("error", error);

  // An extra field leaves the rest sound, so the document's references can be checked in the same run.
  const isSound = refused.every(({ code, hint }) => code === "unknown-field" && !hint?.startsWith("did you mean"));
  if (isSound) parsed.manifests.push({ definition, document, origin });
  else collectWords(node, parsed.unreadWords);
  if (isSound && ignoredCodes(document.metadata).includes("unquoted-scalar")) return;
  for (const warning of warnings) report("warning", warning);
}

const undecoded = (path: Path): FieldProblem => ({
  code: "encoding",
  message: "this text has bytes that are not UTF-8",
  hint: "save the file as UTF-8",
  path,
});

function unquoted({ text }: Scalar, path: Path): FieldProblem {
  const shown = path.some((step) => isSensitiveKey(String(step))) ? "this" : quoted(text);
  return {
    code: "unquoted-scalar",
    message: `${shown} is taken as text, but kubectl and other YAML readers would give it another type`,
    hint: "put it in quotes",
    path,
  };
}

/** The names that a document may have meant to declare. */
function collectWords(document: Node, words: Set<string>): void {
  for (const name of [field(field(document, "metadata"), "name"), field(field(document, "spec"), "name")]) {
    if (name?.type === "scalar") words.add(name.text.toLowerCase());
  }
}
