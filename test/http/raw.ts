import { connect } from "node:net";
import { onTestFinished } from "vitest";

/** A bare connection that has sent this much, for what no HTTP client would send. */
export function open(port, text) {
  const socket = connect(port, "127.0.0.1").setNoDelay().setEncoding("utf8");
  onTestFinished(() => socket.destroy());
  socket.write(text);
  return socket;
}

/** The head of an HTTP/1.1 POST, by default for the body `{}`. */
export function head(path, headers = {}) {
  const all = { host: "a", "content-type": "application/json", "content-length": 2, ...headers };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  return `POST ${path} HTTP/1.1\r\n${lines.join("")}\r\n`;
}

/** All that arrives until the server hangs up. */
export const restOf = async (socket) => (await socket.toArray()).join("");

function frame(type, flags, stream, payload) {
  const header = Buffer.from([0, 0, 0, type, flags, 0, 0, 0, 0]);
  header.writeUIntBE(payload.length, 0, 3);
  header.writeUInt32BE(stream, 5);
  return Buffer.concat([header, Buffer.from(payload)]);
}

/** A string as HPACK has it (RFC 7541, section 5.2), of less than 16 KiB. */
function literal(text) {
  const rest = text.length - 127;
  return [...(rest < 0 ? [text.length] : [127, (rest & 127) | 128, rest >> 7]), ...Buffer.from(text)];
}

/** HTTP/2's frames (RFC 9113), since a client library chooses by itself which of them travel together. */
export const frames = {
  opening: Buffer.concat([Buffer.from("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"), frame(4, 0, 0, [])]),
  /** Leaves the server no room to send a body. */
  noWindow: frame(4, 0, 0, [0, 4, 0, 0, 0, 0]),
  post(stream, path, headers) {
    const all = Object.entries({ ":method": "POST", ":scheme": "http", ":authority": "a", ":path": path, ...headers });
    const block = all.flatMap(([name, value]) => [0, ...literal(name), ...literal(value)]);
    return frame(1, 4, stream, block);
  },
  data: (stream, text) => frame(0, 0, stream, text),
  reset: (stream, code) => frame(3, 0, stream, [0, 0, 0, code]),
};
