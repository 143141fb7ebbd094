/// <reference lib="es2024.string" />
import { isUtf8 } from "node:buffer";
import { charge } from "../limits.ts";

// A Rego string may hold any bytes, as after `base64.decode`. Each byte that is not UTF-8 is kept as a lone
// surrogate from U+DC80 up, so that encoding the string again gives the same bytes.
const RAW_BYTE_BASE = 0xdc00;
const RAW_BYTE = /([\udc80-\udcff])/u;

/** As when Go writes JSON, each byte that is not UTF-8 becomes the replacement character. */
export const toText = (text: string): string => text.toWellFormed();

export function toBytes(text: string): Buffer {
  if (!RAW_BYTE.test(text)) return Buffer.from(text);
  charge(4 * text.length);
  const pieces = text.split(RAW_BYTE);
  return Buffer.concat(
    pieces.map((piece, index) => (index % 2 ? Buffer.of(piece.charCodeAt(0) - RAW_BYTE_BASE) : Buffer.from(piece))),
  );
}

export function fromBytes(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  charge(4 * bytes.length);
  const characters: string[] = [];
  for (let index = 0; index < bytes.length; ) {
    const lead = bytes[index] as number;
    const sequence = bytes.subarray(index, index + Math.max(1, Math.clz32(~(lead << 24))));
    const isCharacter = isUtf8(sequence);
    characters.push(isCharacter ? sequence.toString() : String.fromCharCode(RAW_BYTE_BASE + lead));
    index += isCharacter ? sequence.length : 1;
  }
  return characters.join("");
}
