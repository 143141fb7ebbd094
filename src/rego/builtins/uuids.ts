import { fromJson } from "../values/json.ts";
import type { Value } from "../values/value.ts";
import { type Builtins, builtin, string } from "./builtin.ts";
import { nodeCrypto } from "./crypto.ts";
import { drawOnce } from "./random.ts";

const DASHED = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;
const DOMAINS = ["Person", "Group", "Org"];
/** From the start of the Gregorian calendar to 1970, in the 100 ns ticks of RFC 4122. */
const TICKS_BEFORE_1970 = 122_192_928_000_000_000n;

function parseUuid(text: string): Value | undefined {
  const bare = text.toLowerCase().replace(/^urn:uuid:(.{36})$|^\{(.{36})\}$/, "$1$2");
  if (!DASHED.test(bare) && !/^[\da-f]{32}$/.test(text.toLowerCase())) return undefined;
  const bytes = Buffer.from(bare.replaceAll("-", ""), "hex");
  const version = bytes.readUint8(6) >> 4;
  const variant = ["Reserved", "RFC4122", "Microsoft"][Math.clz32(~(bytes.readUint8(8) << 24))] ?? "Future";
  if (version !== 1 && version !== 2) return fromJson({ version, variant });

  const high = (bytes.readUint16BE(6) & 0xfff) * 0x10000 + bytes.readUint16BE(4);
  const ticks = (BigInt(high) << 32n) + BigInt(bytes.readUint32BE(0));
  const [domain, node] = [bytes.readUint8(9), bytes.readUint8(10)];
  return fromJson({
    version,
    variant,
    time: BigInt.asIntN(64, (ticks - TICKS_BEFORE_1970) * 100n),
    nodeid: bytes.toString("hex", 10).replace(/..(?=.)/g, "$&-"),
    macvariables: `${node & 2 ? "local" : "global"}:${node & 1 ? "multicast" : "unicast"}`,
    clocksequence: bytes.readUint16BE(8) & 0x3fff,
    ...(version === 2 && { id: bytes.readUint32BE(0), domain: DOMAINS[domain] ?? `Domain${domain}` }),
  });
}

export const uuids: Builtins = {
  "uuid.parse": builtin([string], parseUuid),
  "uuid.rfc4122": builtin([string], (key, environment) =>
    drawOnce(environment, `uuid ${key}`, () => nodeCrypto().randomUUID()),
  ),
};
