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
