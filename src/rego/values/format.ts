import { charge } from "../limits.ts";
import { isNumber, numberText } from "./number.ts";
import { joinText } from "./text.ts";
import { isArray, isPrimitive, RegoSet, type Value } from "./value.ts";

const ESCAPES: Readonly<Record<string, string>> = {
  "\x07": "\\a",
  "\b": "\\b",
  "\f": "\\f",
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
  "\v": "\\v",
  '"': '\\"',
  "\\": "\\\\",
};

function escapeCharacter(character: string): string {
  charge(1);
  const code = character.codePointAt(0) as number;
  const hex = (number: number, width: number): string => number.toString(16).padStart(width, "0");
  if (code < 0x80 || (code >= 0xdc80 && code <= 0xdcff)) return ESCAPES[character] ?? `\\x${hex(code & 0xff, 2)}`;
  return code > 0xffff ? `\\U${hex(code, 8)}` : `\\u${hex(code, 4)}`;
}

/** A string in double quotes, as Go writes one. */
export const quote = (text: string): string =>
  `"${text.replace(/["\\]|[^ \p{L}\p{M}\p{N}\p{P}\p{S}]/gu, escapeCharacter)}"`;

/** A value as Rego source. */
export function formatValue(value: Value): string {
  charge(1);
  if (typeof value === "string") return joinText([quote(value)]);
  if (isNumber(value)) return numberText(value);
  if (isPrimitive(value)) return String(value);
  if (isArray(value)) return `[${joinText(value.map(formatValue), ", ")}]`;
  if (value instanceof RegoSet) return value.size ? `{${joinText(value.keys().map(formatValue), ", ")}}` : "set()";
  const fields = value.entries().map(([key, item]) => `${formatValue(key)}: ${formatValue(item)}`);
  return `{${joinText(fields, ", ")}}`;
}

/** As `formatValue`, but a string stands for itself. */
export const displayValue = (value: Value): string => (typeof value === "string" ? value : formatValue(value));

/** A path from `data`, as a policy would write it. */
export function formatPath(path: readonly Value[]): string {
  const isName = (key: Value): boolean => typeof key === "string" && /^[A-Za-z_]\w*$/.test(key);
  return `data${path.map((key) => (isName(key) ? `.${key}` : `[${formatValue(key)}]`)).join("")}`;
}
