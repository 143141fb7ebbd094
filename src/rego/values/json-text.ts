import { builtinFault } from "../errors.ts";
import { charge, checkDepth } from "../limits.ts";
import { toText } from "./bytes.ts";
import { isNumber, numberText, parseNumber } from "./number.ts";
import { joinText } from "./text.ts";
import { isArray, isPrimitive, RegoObject, type Value } from "./value.ts";

const PUNCTUATION_OR_WORD = /[[\]{}"]|true|false|null|-?\d[\d.eE+-]*/g;

/** Unlike `JSON.parse`, keeps every digit of a number. */
export function parseJson(text: string): Value {
  charge(text.length >> 2);
  try {
    JSON.parse(text);
  } catch (error) {
    throw builtinFault(`invalid JSON: ${(error as Error).message}`);
  }
  // The text is well formed, so commas and colons tell nothing more.
  const open: Value[][] = [];
  let items: Value[] = [];
  PUNCTUATION_OR_WORD.lastIndex = 0;
  for (let match = PUNCTUATION_OR_WORD.exec(text); match; match = PUNCTUATION_OR_WORD.exec(text)) {
    const [token] = match;
    if (token === "[" || token === "{") {
      checkDepth(open.push(items));
      items = [];
    } else if (token === "]" || token === "}") {
      const closed = token === "]" ? items : fromAlternating(items);
      items = open.pop() as Value[];
      items.push(closed);
    } else if (token === '"') {
      let end = match.index + 1;
      while (text[end] !== '"') end += text[end] === "\\" ? 2 : 1;
      PUNCTUATION_OR_WORD.lastIndex = end + 1;
      items.push(JSON.parse(text.slice(match.index, end + 1)));
    } else items.push(/^[a-z]/.test(token) ? JSON.parse(token) : parseNumber(token));
  }
  return items[0] as Value;
}

function fromAlternating(items: readonly Value[]): RegoObject {
  const object = RegoObject.of([]);
  for (let index = 0; index < items.length; index += 2) object.set(items[index] as Value, items[index + 1] as Value);
  return object;
}

/** Go's encoder also escapes what HTML would read as markup. */
const quoteJson = (text: string): string =>
  JSON.stringify(toText(text)).replace(
    /[<>&\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

export const keyText = (key: Value): string => (typeof key === "string" ? key : stringifyJson(key));

/** `layout` puts each element on a line of its own, which starts with `margin` and one more `indent`. */
export function stringifyJson(value: Value, layout?: { readonly margin: string; readonly indent: string }): string {
  charge(1);
  if (typeof value === "string") return joinText([quoteJson(value)]);
  if (isNumber(value)) return numberText(value);
  if (isPrimitive(value)) return String(value);
  const inner = layout && { margin: joinText([layout.margin, layout.indent]), indent: layout.indent };
  const enclose = (open: string, items: readonly string[], close: string): string => {
    if (!layout || !inner || items.length === 0) return open + joinText(items, ",") + close;
    return `${open}\n${inner.margin}${joinText(items, `,\n${inner.margin}`)}\n${layout.margin}${close}`;
  };
  if (!(value instanceof RegoObject)) {
    const items = (isArray(value) ? value : value.keys()).map((item) => stringifyJson(item, inner));
    return enclose("[", items, "]");
  }
  const fields = RegoObject.of(value.entries().map(([key, item]) => [keyText(key), item]))
    .entries()
    .map(([name, item]) => stringifyJson(name) + (layout ? ": " : ":") + stringifyJson(item, inner));
  return enclose("{", fields, "}");
}
