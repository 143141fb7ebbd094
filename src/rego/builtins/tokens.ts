import { builtinFault } from "../errors.ts";
import { charge } from "../limits.ts";
import { fromBytes, toBytes } from "../values/bytes.ts";
import { parseJson, stringifyJson } from "../values/json-text.ts";
import { isNumber, toDouble } from "../values/number.ts";
import { isArray, member, RegoObject, type Value } from "../values/value.ts";
import {
  array,
  type Builtin,
  type Builtins,
  builtin,
  type Environment,
  listOf,
  number,
  type Operand,
  object,
  options,
  string,
  tolerating,
} from "./builtin.ts";
import { bytes, decodeBase64Url } from "./encoding.ts";
import { currentTime } from "./runtime.ts";
import { ALGORITHMS, type Key, readJwks, readPublicKeys, sign, verify } from "./signatures.ts";

interface Token {
  readonly header: string;
  readonly payload: string;
  readonly signature: Buffer;
}

const UNDERSTOOD_HEADERS = ["alg", "kid", "typ", "cty", "crit"];

function splitToken(text: string): Token {
  charge(text.length >> 2);
  const [header, payload, signature, extra] = text.split(".");
  if (header === undefined || payload === undefined || signature === undefined || extra !== undefined) {
    throw builtinFault("a JWT must have three sections, separated by periods");
  }
  return { header, payload, signature: decodeBase64Url(signature) };
}

const decodeText = (section: string): string => fromBytes(decodeBase64Url(section));

function decodeObject(section: string): RegoObject {
  const value = parseJson(decodeText(section));
  if (!(value instanceof RegoObject)) throw builtinFault("a section of the JWT is not a JSON object");
  return value;
}

function headerOf(token: Token): RegoObject {
  const header = decodeObject(token.header);
  if (header.has("enc")) throw builtinFault("the JWT is encrypted, which is not supported");
  return header;
}

/** The token inside this one, if its header says that there is one. */
function innerToken(token: Token): Token | undefined {
  const type = headerOf(token).get("cty");
  const isNested = typeof type === "string" && type.toUpperCase() === "JWT";
  return isNested ? splitToken(decodeText(token.payload).replace(/^["']|["']$/g, "")) : undefined;
}

function decode(token: Token): Value {
  const inner = innerToken(token);
  return inner ? decode(inner) : [headerOf(token), decodeObject(token.payload), token.signature.toString("hex")];
}

/** The key that the token names is the only one tried. If none has that name, each that suits the algorithm is. */
function isSignedBy(token: Token, algorithm: string, keys: readonly Key[]): boolean {
  const id = member(
    tolerating(() => headerOf(token)),
    "kid",
  );
  const named = id ? keys.find((key) => key.id === id) : undefined;
  const candidates = named ? [named] : keys.filter((key) => (key.algorithm ?? algorithm) === algorithm);
  const data = toBytes(`${token.header}.${token.payload}`);
  return candidates.some((key) => verify(algorithm, key, data, token.signature));
}

const jwt: Operand<Token> = (value) => splitToken(string(value));
const publicKeys: Operand<Key[]> = (value) => readPublicKeys(string(value));
const secret: Operand<Key[]> = (value) => [{ material: bytes(value) }];
const constraints = options({ cert: publicKeys, secret, alg: string, iss: string, aud: string, time: number });
type Constraints = ReturnType<typeof constraints>;

function claimsHold(claims: RegoObject, { iss, aud, time }: Constraints, environment: Environment): boolean {
  const seconds = (name: string): number | undefined => {
    const value = claims.get(name);
    if (value !== undefined && !isNumber(value)) throw builtinFault(`${name} value must be a number`);
    return value === undefined ? undefined : toDouble(value);
  };
  const now = (time === undefined ? Number(currentTime(environment)) : toDouble(time)) / 1e9;
  const audience = claims.get("aud");
  if (iss && claims.get("iss") !== iss) return false;
  if (audience === undefined ? aud : !(isArray(audience) ? audience : [audience]).includes(aud ?? "")) return false;
  return now < (seconds("exp") ?? Number.POSITIVE_INFINITY) && now >= (seconds("nbf") ?? now);
}

function decodeAndVerify(token: Token, wanted: Constraints, environment: Environment): Value {
  const keys = wanted.cert ?? wanted.secret;
  if (!keys || (wanted.cert && wanted.secret)) throw builtinFault("the constraints need either a cert or a secret");
  const refused = [false, RegoObject.of([]), RegoObject.of([])];
  const header = headerOf(token);
  const algorithm = string(header.get("alg") ?? "");
  const critical = listOf(string, array)(header.get("crit") ?? []);
  if (critical.some((name) => header.has(name) && !UNDERSTOOD_HEADERS.includes(name))) return refused;
  if ((wanted.alg && wanted.alg !== algorithm) || !isSignedBy(token, algorithm, keys)) return refused;
  const inner = innerToken(token);
  if (inner) return decodeAndVerify(inner, wanted, environment);
  const claims = decodeObject(token.payload);
  return claimsHold(claims, wanted, environment) ? [true, header, claims] : refused;
}

function encodeAndSign(headerText: string, payload: string, jwks: Value): string {
  const [key] = readJwks(jwks, "sign");
  const header = parseJson(headerText);
  const algorithm = member(header, "alg");
  if (!key || typeof algorithm !== "string") throw builtinFault('signing needs a key, and a header with an "alg"');
  if ((member(header, "typ") ?? "JWT") === "JWT") parseJson(payload);
  const data = [headerText, payload].map((text) => toBytes(text).toString("base64url")).join(".");
  return `${data}.${sign(algorithm, key, Buffer.from(data)).toString("base64url")}`;
}

const verifiers = ALGORITHMS.map((algorithm): [string, Builtin] => [
  `io.jwt.verify_${algorithm.toLowerCase()}`,
  builtin([jwt, algorithm.startsWith("HS") ? secret : publicKeys], (token, keys) => isSignedBy(token, algorithm, keys)),
]);

export const tokens: Builtins = {
  ...Object.fromEntries(verifiers),
  "io.jwt.decode": builtin([jwt], decode),
  "io.jwt.decode_verify": builtin([jwt, constraints], decodeAndVerify),
  "io.jwt.encode_sign": builtin([object, object, object], (header, claims, key) =>
    encodeAndSign(stringifyJson(header), stringifyJson(claims), key),
  ),
  "io.jwt.encode_sign_raw": builtin([string, string, string], (header, payload, key) =>
    encodeAndSign(header, payload, parseJson(key)),
  ),
};
