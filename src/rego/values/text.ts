import { chargeText, checkSize } from "../limits.ts";

export function countCharacters(text: string): number {
  chargeText(text.length);
  return text.length - (text.match(/[\ud800-\udbff][\udc00-\udfff]/g)?.length ?? 0);
}

/** Joins pieces of text, having checked first that the result is within the limits. */
export function joinText(pieces: readonly string[], separator = ""): string {
  const length = pieces.reduce((sum, piece) => sum + piece.length + separator.length, -separator.length);
  checkSize(length);
  chargeText(Math.max(length, 0));
  return pieces.join(separator);
}
