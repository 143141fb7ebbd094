import { builtinFault, Fault, typeFault } from "../errors.ts";
import { charge, chargeText } from "../limits.ts";
import { displayValue } from "../values/format.ts";
import { toBigInt } from "../values/number.ts";
import { countCharacters, joinText } from "../values/text.ts";
import { RegoSet, type Value } from "../values/value.ts";
import {
  array,
  type Builtin,
  type Builtins,
  builtin,
  integer,
  listOf,
  number,
  object,
  oneOrMoreStrings,
  string,
  unmetered,
} from "./builtin.ts";
import { sprintf } from "./sprintf.ts";

function characters(text: string): string[] {
  charge(text.length >> 1);
  return [...text];
}

/** V8's search is linear for up to 250 characters. For a longer part, it may compare the rest at every place. */
function chargeSearch(text: string, part: string): void {
  charge((Math.max(0, text.length - part.length) * Math.max(0, part.length - 250)) / 256);
}

function split(text: string, separator: string): string[] {
  chargeSearch(text, separator);
  return separator === "" ? characters(text) : text.split(separator);
}

/** The pieces between occurrences; an empty string occurs around every character. */
function piecesAround(text: string, part: string): string[] {
  const pieces = split(text, part);
  charge(pieces.length);
  return part === "" ? ["", ...pieces, ""] : pieces;
}

function trim(text: string, isCut: (character: string) => boolean, ends: "left" | "right" | "both"): string {
  const all = characters(text);
  let [from, to] = [0, all.length];
  while (ends !== "right" && from < to && isCut(all[from] as string)) from++;
  while (ends !== "left" && to > from && isCut(all[to - 1] as string)) to--;
  return all.slice(from, to).join("");
}

const trimmer = (ends: "left" | "right" | "both"): Builtin =>
  builtin([string, string], (text, cutset) => {
    const cut = new Set(characters(cutset));
    return trim(text, (character) => cut.has(character), ends);
  });

/** Go maps one character to one, so "ß" has no upper case. */
const caseMapper = (convert: (text: string) => string): Builtin =>
  builtin([string], (text) => {
    if (!/[\u0080-\uffff]/.test(text)) return convert(text);
    const mapped = characters(text).map((character) => {
      // The lower case of "İ" is the only one to gain a combining dot.
      const converted = convert(character).replace("i\u0307", "i");
      return converted.length === character.length ? converted : character;
    });
    return mapped.join("");
  });

/** The positions, in characters, of at most `limit` occurrences, which may overlap. */
function positions(text: string, part: string, limit: number): number[] {
  if (part === "") throw builtinFault("empty search character");
  chargeSearch(text, part);
  const found: number[] = [];
  let previous = 0;
  for (let index = text.indexOf(part); index >= 0 && found.length < limit; index = text.indexOf(part, index + 1)) {
    chargeText(part.length);
    found.push((found.at(-1) ?? 0) + countCharacters(text.slice(previous, index)));
    previous = index;
  }
  return found;
}

/** One pass from the left, in which the first pair that matches at a place wins. */
function replaceMany(pairs: readonly (readonly [string, string])[], text: string): string {
  const pieces: string[] = [];
  const cost = pairs.reduce((sum, [old]) => sum + 1 + (old.length >> 4), 1);
  let matchedEmptyAt = -1;
  for (let index = 0; index <= text.length; ) {
    charge(cost);
    const pair = pairs.find(([old]) => text.startsWith(old, index) && (old !== "" || matchedEmptyAt !== index));
    if (pair?.[0] === "") matchedEmptyAt = index;
    pieces.push(pair ? pair[1] : text.charAt(index));
    index += pair ? pair[0].length : 1;
  }
  return joinText(pieces);
}

const anyMatch = (matches: (text: string, affix: string) => boolean): Builtin =>
  builtin([oneOrMoreStrings, oneOrMoreStrings], (texts, affixes) =>
    affixes.some((affix) => {
      charge((texts.length * (4 + (affix.length >> 2))) >> 3);
      return texts.some((text) => matches(text, affix));
    }),
  );

/** Each interpolated expression arrives as the set of its values. */
function templatePart(part: Value): string {
  if (!(part instanceof RegoSet)) return displayValue(part);
  const [value, other] = part.keys();
  if (other !== undefined) throw new Fault("eval_conflict_error", "template strings must not produce multiple outputs");
  return value === undefined ? "<undefined>" : displayValue(value);
}

export const strings: Builtins = {
  concat: builtin([string, listOf(string)], (separator, items) => joinText(items, separator)),
  contains: builtin([string, string], (text, part) => {
    chargeSearch(text, part);
    return text.includes(part);
  }),
  startswith: builtin([string, string], (text, prefix) => text.startsWith(prefix)),
  endswith: builtin([string, string], (text, suffix) => text.endsWith(suffix)),
  format_int: unmetered([number, number], (value, base) => {
    if (base !== 2 && base !== 8 && base !== 10 && base !== 16) throw typeFault("operand 2 must be 2, 8, 10 or 16");
    return toBigInt(value).toString(base);
  }),
  indexof: builtin([string, string], (text, part) => positions(text, part, 1)[0] ?? -1),
  indexof_n: builtin([string, string], (text, part) => positions(text, part, Number.POSITIVE_INFINITY)),
  lower: caseMapper((text) => text.toLowerCase()),
  upper: caseMapper((text) => text.toUpperCase()),
  replace: builtin([string, string, string], (text, old, other) => joinText(piecesAround(text, old), other)),
  split: builtin([string, string], split),
  sprintf: builtin([string, array], sprintf),
  substring: builtin([string, integer, integer], (text, from, length) => {
    if (from < 0) throw builtinFault("negative offset");
    const to = length < 0 ? undefined : from + length;
    return countCharacters(text) === text.length ? text.slice(from, to) : characters(text).slice(from, to).join("");
  }),
  trim: trimmer("both"),
  trim_left: trimmer("left"),
  trim_right: trimmer("right"),
  trim_space: builtin([string], (text) => trim(text, (character) => /\p{White_Space}/u.test(character), "both")),
  trim_prefix: builtin([string, string], (text, prefix) =>
    text.startsWith(prefix) ? text.slice(prefix.length) : text,
  ),
  trim_suffix: builtin([string, string], (text, suffix) =>
    text.endsWith(suffix) ? text.slice(0, text.length - suffix.length) : text,
  ),
  "strings.any_prefix_match": anyMatch((text, prefix) => text.startsWith(prefix)),
  "strings.any_suffix_match": anyMatch((text, suffix) => text.endsWith(suffix)),
  "strings.count": builtin([string, string], (text, part) => piecesAround(text, part).length - 1),
  "strings.replace_n": builtin([object, string], (replacements, text) =>
    replaceMany(
      replacements.entries().map(([old, replacement]) => [string(old), string(replacement)]),
      text,
    ),
  ),
  "strings.reverse": builtin([string], (text) => characters(text).reverse().join("")),
  "internal.template_string": builtin([array], (parts) => joinText(parts.map(templatePart))),
};
