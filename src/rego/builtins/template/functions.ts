import { builtinFault } from "../../errors.ts";
import { charge } from "../../limits.ts";
import { toBytes } from "../../values/bytes.ts";
import { displayValue } from "../../values/format.ts";
import { joinText } from "../../values/text.ts";
import { compare, equal, isArray, member, RegoObject, type Value, ValueMap } from "../../values/value.ts";
import { array, integer, string } from "../builtin.ts";
import { sprintf } from "../sprintf.ts";
import { encodeQuery } from "../urls.ts";

/** As Go prints maps and slices. */
export function show(value: Value): string {
  charge(1);
  if (value === null) return "<nil>";
  if (isArray(value)) return `[${joinText(value.map(show), " ")}]`;
  if (!(value instanceof RegoObject)) return displayValue(value);
  const fields = value.entries().map((entry) => entry.map(show).join(":"));
  return `map[${joinText(fields, " ")}]`;
}

function lengthOf(value: Value): number | undefined {
  if (typeof value === "string") return toBytes(value).length;
  return isArray(value) ? value.length : value instanceof ValueMap ? value.size : undefined;
}

export const isTrue = (value: Value): boolean => Boolean(value) && (typeof value === "string" || lengthOf(value) !== 0);

/** A space goes between two operands if neither is a string. */
const print = (values: readonly Value[]): string =>
  joinText(
    values.map((value, index) => {
      const isSpaced = index > 0 && typeof value !== "string" && typeof values[index - 1] !== "string";
      return (isSpaced ? " " : "") + show(value);
    }),
  );

const HTML_ESCAPES: Readonly<Record<string, string>> = {
  "<": "&lt;",
  ">": "&gt;",
  "&": "&amp;",
  "'": "&#39;",
  '"': "&#34;",
};

function escapeJavaScript(character: string): string {
  if ("\\'\"".includes(character)) return `\\${character}`;
  return `\\u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
}

type TemplateFunction = (args: readonly Value[]) => Value | undefined;

const ordering =
  (holds: (order: number) => boolean): TemplateFunction =>
  ([left, right]) =>
    left === undefined || right === undefined ? undefined : holds(compare(left, right));

const FUNCTIONS = new Map<string, TemplateFunction>([
  ["and", (args) => args.find((value, index) => !isTrue(value) || index === args.length - 1)],
  ["or", (args) => args.find((value, index) => isTrue(value) || index === args.length - 1)],
  ["not", ([value = null]) => !isTrue(value)],
  ["len", ([value = null]) => lengthOf(value)],
  ["eq", ([first = null, ...others]) => others.some((other) => equal(first, other))],
  ["ne", ordering((order) => order !== 0)],
  ["lt", ordering((order) => order < 0)],
  ["le", ordering((order) => order <= 0)],
  ["gt", ordering((order) => order > 0)],
  ["ge", ordering((order) => order >= 0)],
  ["index", ([root = null, ...keys]) => keys.reduce((value, key) => member(value, key) ?? null, root)],
  ["slice", ([list = null, ...ends]) => (typeof list === "string" ? list : array(list)).slice(...ends.map(integer))],
  ["print", print],
  ["println", (args) => `${joinText(args.map(show), " ")}\n`],
  ["printf", ([format = null, ...args]) => sprintf(string(format), args)],
  ["html", (args) => print(args).replace(/[<>&'"]/g, (character) => HTML_ESCAPES[character] as string)],
  ["js", (args) => print(args).replace(/[\\'"<>&=\p{Cc}\u2028\u2029]/gu, escapeJavaScript)],
  ["urlquery", (args) => encodeQuery(print(args))],
]);

export function callFunction(name: string, args: readonly Value[]): Value {
  const run = FUNCTIONS.get(name);
  if (!run) throw builtinFault(`the template function "${name}" is not defined`);
  for (const argument of args) charge(1 + ((lengthOf(argument) ?? 0) >> 2));
  const result = run(args);
  if (result === undefined) throw builtinFault(`wrong arguments for the template function "${name}"`);
  return result;
}
