/** A path into claims: `.a.b`, `.list[0]`, or `.list[]` for any element. */
export interface Selector {
  /** The path with every index dropped: `.roles[0].name` has the shape `.roles[].name`. */
  readonly shape: string;
  /** For each pair of brackets, the index, or undefined for any element. */
  readonly indexes: readonly (number | undefined)[];
  /** Whether any of them is an index. */
  readonly namesPosition: boolean;
}

const BRACKETS = /\[(0|[1-9]\d*)?\]/g;

/** Nearly every selector has one of these two forms, and a large policy has many thousands. */
const NO_LIST: Selector["indexes"] = [];
const ONE_LIST: Selector["indexes"] = [undefined];

export function parseSelector(text: string): Selector {
  if (!text.includes("[")) return { shape: text, indexes: NO_LIST, namesPosition: false };
  if (text.endsWith("[]") && text.indexOf("[") === text.length - 2) {
    return { shape: text, indexes: ONE_LIST, namesPosition: false };
  }
  const indexes: (number | undefined)[] = [];
  const shape = text.replace(BRACKETS, (_, index: string | undefined) => {
    indexes.push(index === undefined ? undefined : Number(index));
    return "[]";
  });
  return { shape, indexes, namesPosition: shape !== text };
}

/** Whether a selector takes the value of its shape that lies at these list positions. */
export const reaches = ({ indexes }: Selector, positions: readonly number[]): boolean =>
  indexes.every((index, level) => index === undefined || index === positions[level]);

/** Why no claims could ever match this selector, if that is so. */
export function selectorFault(text: string): string | undefined {
  if (!text.startsWith(".")) return "a selector starts with a dot, as in .groups[]";
  if (text !== text.trim()) return "it ends in white space";
  const { shape } = parseSelector(text);
  if (/[[\]]/.test(shape.replaceAll("[]", ""))) return "brackets hold an index, as in [0], or nothing for any element";
  if (/\.(?:\.|\[|$)/.test(shape)) return "a claim's name follows each dot";
  if (/\][^.[]/.test(shape)) return "a dot comes between brackets and the next name";
  return undefined;
}
