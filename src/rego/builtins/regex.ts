import type { RE2JS } from "re2js";
import { builtinFault, isStackOverflow } from "../errors.ts";
import { lazy } from "../lazy.ts";
import { charge, checkSize } from "../limits.ts";
import { joinText } from "../values/text.ts";
import { type Builtins, builtin, integer, type Operand, string, validator } from "./builtin.ts";

const re2 = lazy<typeof import("re2js")>("re2js");

const MAX_CACHED_PATTERNS = 200;
const MAX_CACHED_INSTRUCTIONS = 2000;
const STEPS_PER_PATTERN_CHARACTER = 16;
const cache = new Map<string, RE2JS>();

/** An upper bound on how far counted repetitions such as `{100}` multiply a pattern. RE2 allows 1000 in all. */
function expansion(pattern: string): number {
  const counts = [...pattern.matchAll(/\{(\d+)(?:,(\d*))?\}/g)].map(([, low, high]) => Number(high || low) || 1);
  const canNest = pattern.includes("){");
  const factor = counts.reduce((most, count) => (canNest ? most * count : Math.max(most, count)), 1);
  return Math.min(1000, factor);
}

export function compileRegex(pattern: string): RE2JS {
  const cached = cache.get(pattern);
  if (cached) return cached;
  charge(pattern.length * (STEPS_PER_PATTERN_CHARACTER + expansion(pattern)));
  let compiled: RE2JS;
  try {
    compiled = re2().RE2JS.compile(pattern);
  } catch (error) {
    throw isStackOverflow(error) ? error : builtinFault((error as Error).message);
  }
  if (cache.size >= MAX_CACHED_PATTERNS) cache.delete(cache.keys().next().value as string);
  if (compiled.programSize() <= MAX_CACHED_INSTRUCTIONS) cache.set(pattern, compiled);
  return compiled;
}

export const escapeRegex = (text: string): string => text.replace(/[\\.+*?()|[\]{}^$]/g, "\\$&");

/** Matching is linear in the text, but also in the size of the pattern. */
const chargeSearch = (pattern: RE2JS, length: number): void => charge(4 + (length * pattern.programSize()) / 8);

export function matches(pattern: RE2JS, text: string): boolean {
  chargeSearch(pattern, text.length);
  return pattern.test(text);
}

interface Match {
  readonly start: number;
  readonly end: number;
  /** The whole match, then each group. */
  readonly groups: string[];
}

/** At most `limit` matches, or all if it is negative. As in Go, an empty match right after another does not count. */
function findAll(pattern: RE2JS, text: string, limit: number): Match[] {
  chargeSearch(pattern, text.length);
  const matcher = pattern.matcher(text);
  const found: Match[] = [];
  while (found.length !== limit && matcher.find()) {
    const [start, end] = [matcher.start(), matcher.end()];
    // A search can read far past its match, so each is also charged for a share of the text that is left.
    charge(8 + pattern.groupCount() + (text.length - end) / 256);
    if (start === end && start === found.at(-1)?.end) continue;
    const groups = Array.from({ length: pattern.groupCount() + 1 }, (_, group) => matcher.group(group) ?? "");
    found.push({ start, end, groups });
  }
  return found;
}

/** The text before each match, and after the last. */
const between = (text: string, found: readonly Match[]): string[] =>
  [...found, { start: text.length }].map(({ start }, index) => text.slice(found[index - 1]?.end ?? 0, start));

function split(pattern: RE2JS, text: string): string[] {
  if (text === "" && pattern.pattern() !== "") return [""];
  const found = findAll(pattern, text, -1);
  const pieces = between(text, found);
  if ((found.at(-1)?.start ?? 0) === text.length) pieces.pop();
  return found[0]?.end === 0 ? pieces.slice(1) : pieces;
}

function replace(text: string, pattern: RE2JS, template: string): string {
  const found = findAll(pattern, text, -1);
  const names = new Map(Object.entries(pattern.namedGroups()));
  let length = 0;
  const expand = ({ groups }: Match): string => {
    charge(template.length);
    return template.replace(/\$(?:\$|\{(\w+)\}|(\w+))/g, (_, braced?: string, bare?: string) => {
      const name = braced ?? bare;
      const piece =
        name === undefined ? "$" : (groups[names.get(name) ?? (/^\d+$/.test(name) ? Number(name) : -1)] ?? "");
      length += piece.length;
      checkSize(length);
      return piece;
    });
  };
  return joinText(
    between(text, found).flatMap((piece, index) => (found[index] ? [piece, expand(found[index])] : piece)),
  );
}

/** A template is literal text, with regular expressions between the delimiters. */
function templateMatch(template: string, text: string, open: string, close: string): boolean {
  if (open.length !== 1 || close.length !== 1) throw builtinFault("each delimiter must be one character");
  charge(template.length);
  let depth = 0;
  const pieces = [...template].map((character) => {
    if (character === open) return depth++ === 0 ? "(" : character;
    if (character !== close) return depth === 0 ? escapeRegex(character) : character;
    if (depth === 0) throw builtinFault("unbalanced delimiters");
    return --depth === 0 ? ")" : character;
  });
  if (depth !== 0) throw builtinFault("unbalanced delimiters");
  return matches(compileRegex(`^${pieces.join("")}$`), text);
}

const regexp: Operand<RE2JS> = (value) => compileRegex(string(value));

export const regex: Builtins = {
  "regex.match": builtin([regexp, string], matches),
  re_match: builtin([regexp, string], matches),
  "regex.is_valid": validator(compileRegex),
  "regex.split": builtin([regexp, string], split),
  "regex.replace": builtin([string, regexp, string], replace),
  "regex.template_match": builtin([string, string, string, string], templateMatch),
  "regex.find_n": builtin([regexp, string, integer], (pattern, text, limit) =>
    findAll(pattern, text, limit).map(({ groups }) => groups[0] as string),
  ),
  "regex.find_all_string_submatch_n": builtin([regexp, string, integer], (pattern, text, limit) =>
    findAll(pattern, text, limit).map(({ groups }) => groups),
  ),
};
