import { parseError, type RegoError } from "../errors.ts";

/** Habits from other languages. Each pattern spans the places at which the parser may notice the habit. */
const HABITS: readonly (readonly [RegExp, string])[] = [
  [/&&|\band\s+\S/g, "conditions that must all hold go between braces, each on its own line"],
  [/\|\||\bor\s+\S/g, "for alternatives, write the rule once for each"],
  [/\bnot\s+in\b/g, "write `not item in collection`"],
  [/!(?!=)/g, "write `not` before a condition to negate it"],
  [/['‘’“”]/g, 'a string takes straight double quotes (")'],
  [/\/[/*]/g, "a comment starts with #"],
  [/\.\d/g, "an index goes in brackets, as in list[0]"],
];

/** The error, with what to write instead if it lies at a known habit. */
export function withHint(error: RegoError, source: string): RegoError {
  const line = source.split("\n")[error.line - 1] ?? "";
  const spansError = ({ index, 0: text }: RegExpExecArray): boolean =>
    index < error.column && error.column <= index + text.length;
  const hint = HABITS.find(([pattern]) => [...line.matchAll(pattern)].some(spansError))?.[1];
  return hint ? parseError(`${error.message}; ${hint}`, error) : error;
}
