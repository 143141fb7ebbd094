import { builtinFault } from "../errors.ts";
import { charge } from "../limits.ts";
import { fromBytes, toBytes } from "../values/bytes.ts";
import { joinText } from "../values/text.ts";
import { RegoObject } from "../values/value.ts";
import { type Builtins, builtin, object, oneOrMoreStrings, string, validator } from "./builtin.ts";

const asLatin1 = (text: string): string => toBytes(text).toString("latin1");

export function encodeQuery(text: string): string {
  charge(text.length);
  return asLatin1(text).replace(/[^\w.~-]/g, (byte) =>
    byte === " " ? "+" : `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`,
  );
}

function decodePercent(text: string): string {
  charge(text.length);
  const decoded = asLatin1(text).replace(/%([0-9a-f]{2})?/gi, (_, hex?: string) => {
    if (hex === undefined) throw builtinFault("invalid URL escape");
    return String.fromCharCode(Number.parseInt(hex, 16));
  });
  return fromBytes(Buffer.from(decoded, "latin1"));
}

const decodeQuery = (text: string): string => decodePercent(text.replaceAll("+", " "));

/** Splits at the first separator. */
function cut(text: string, separator: string): [string, string] {
  const index = text.indexOf(separator);
  return index < 0 ? [text, ""] : [text.slice(0, index), text.slice(index + 1)];
}

function decodeObject(query: string): RegoObject {
  if (query.includes(";")) throw builtinFault("invalid semicolon separator in query");
  const fields = new Map<string, string[]>();
  for (const pair of query.split("&").filter(Boolean)) {
    const [name, value] = cut(pair, "=").map(decodeQuery) as [string, string];
    if (!fields.get(name)?.push(value)) fields.set(name, [value]);
  }
  return RegoObject.of(fields);
}

function encodeObject(fields: RegoObject): string {
  const pairs = fields
    .entries()
    .flatMap(([name, values]) =>
      oneOrMoreStrings(values).map((value) => `${encodeQuery(string(name))}=${encodeQuery(value)}`),
    );
  return joinText(pairs, "&");
}

function parseAuthority(authority: string): { hostname: string; port: string } {
  const at = authority.lastIndexOf("@");
  const user = authority.slice(0, Math.max(at, 0));
  const [, address, name, port = ""] =
    /^(?:\[([\da-f.]*:[\da-f:.]*(?:%25[^\]]+)?)\]|([^ :[\\^`{|}]*))(?::(\d*))?$/i.exec(authority.slice(at + 1)) ?? [];
  const hostname = address ?? name;
  if (hostname === undefined || /%(?!25)[0-7]/.test(name ?? "")) throw builtinFault("invalid host or port");
  if (/[^\w.:~!$&'()*+,;=%@-]/.test(user)) throw builtinFault("invalid user information");
  decodePercent(user);
  return { hostname: decodePercent(hostname), port };
}

/** Splits a URI reference by RFC 3986. `URL` would not do: it needs a scheme, and rewrites hosts, ports and paths. */
export function parseUri(text: string): RegoObject {
  const [address, fragment] = cut(text, "#");
  if (/[^ -~\u0080-\uffff]/.test(address)) throw builtinFault("invalid control character in URI");
  const [, scheme = "", authority, path = "", query = ""] =
    /^(?:([a-z][a-z\d+.-]*):)?(?:\/\/([^/?]*))?([^?]*)(?:\?(.*))?$/is.exec(address) ?? [];
  if (scheme === "" && /^[^/]*:/.test(path)) throw builtinFault("the first segment of a path cannot hold a colon");
  const isOpaque = scheme !== "" && !path.startsWith("/");
  const parts = {
    scheme: scheme.toLowerCase(),
    ...parseAuthority(authority ?? ""),
    ...(isOpaque ? {} : { path: decodePercent(path), raw_path: hasUsualEscapes(path) ? decodePercent(path) : path }),
    raw_query: query,
    fragment: decodePercent(fragment),
  };
  return RegoObject.of(Object.entries(parts).filter(([, part]) => part !== ""));
}

/** Go keeps a path as written only if escaping the decoded path would not give it back. */
function hasUsualEscapes(path: string): boolean {
  const escaped = decodePercent(path).replace(/[^\w.~$&+,/:;=@-]+/gu, (run) => encodeQuery(run).replaceAll("+", "%20"));
  return escaped === path;
}

export const urls: Builtins = {
  "urlquery.encode": builtin([string], encodeQuery),
  "urlquery.decode": builtin([string], decodeQuery),
  "urlquery.encode_object": builtin([object], encodeObject),
  "urlquery.decode_object": builtin([string], decodeObject),
  "uri.parse": builtin([string], parseUri),
  "uri.is_valid": validator((text) => (text === "" ? undefined : parseUri(text))),
};
