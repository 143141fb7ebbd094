/** A noncharacter that stands in for bytes that are not text. It is harmless in a comment, and an error in a value. */
export const UNDECODED = "\ufdd0";

/** The encoding that a byte-order mark declares, or that the zero bytes of an ASCII first character give away (YAML 1.2, 5.2). */
function encodingOf(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be" {
  const [a, b, c, d] = bytes;
  if (a === 0 && b === 0) return "utf-32be";
  if (c === 0 && d === 0 && (b === 0 || (a === 0xff && b === 0xfe))) return "utf-32le";
  if ((a === 0xfe && b === 0xff) || a === 0) return "utf-16be";
  if ((a === 0xff && b === 0xfe) || b === 0) return "utf-16le";
  return "utf-8";
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  // Joining millions of one-character strings would take twenty times the file's size in memory.
  const utf16 = Buffer.alloc(bytes.length);
  let length = 0;
  for (let offset = 0; offset + 4 <= bytes.length; offset += 4) {
    const point = view.getUint32(offset, littleEndian);
    if (point <= 0xffff) length = utf16.writeUInt16LE(point, length);
    else length += utf16.write(point <= 0x10ffff ? String.fromCodePoint(point) : UNDECODED, length, "utf16le");
  }
  return utf16.toString("utf16le", 0, length);
}

function decodeMarkingFaults(bytes: Uint8Array, encoding: string): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder(encoding).decode(bytes).replaceAll("\ufffd", UNDECODED);
  }
}

/** A file's text with `\n` line ends, however it was saved. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  const text = encoding.startsWith("utf-32")
    ? decodeUtf32(bytes, encoding === "utf-32le")
    : decodeMarkingFaults(bytes, encoding);
  // Joining files leaves a byte-order mark at the start of each, and `copy` on Windows ends the result with Ctrl-Z.
  const plain = text.replace(/\r\n?/g, "\n").replace(/^\ufeff+/gm, "");
  return plain.endsWith("\u001a") ? plain.slice(0, -1) : plain;
}
