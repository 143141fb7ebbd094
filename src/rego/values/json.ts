import { typeFault } from "../errors.ts";
import { charge, chargeText, checkDepth } from "../limits.ts";
import { toText } from "./bytes.ts";
import { keyText } from "./json-text.ts";
import { Decimal, fromBigInt, isInteger, toBigInt, toDouble } from "./number.ts";
import { isArray, isPrimitive, RegoObject, RegoSet, type Value, ValueMap } from "./value.ts";

export type Json<Big = never> = null | boolean | number | Big | string | Json<Big>[] | { [key: string]: Json<Big> };

/** Reads what `JSON.stringify` would write, and also a `bigint`, a `Set` and a `Map`. */
export function fromJson(json: unknown, depth = 0): Value {
  if (typeof json === "string" || typeof json === "boolean") return json;
  if (typeof json === "number") return Number.isFinite(json) ? json + 0 : null;
  if (typeof json === "bigint") return fromBigInt(json);
  if (json === null || json === undefined) return null;
  if (typeof json !== "object") throw typeFault(`a ${typeof json} is not a JSON value`);
  checkDepth(depth + 1);
  if (Array.isArray(json)) return json.map((item) => fromJson(item, depth + 1));
  const prototype: unknown = Object.getPrototypeOf(json);
  return (prototype === Object.prototype ? undefined : fromInstance(json, depth + 1)) ?? fromRecord(json, depth + 1);
}

function fromRecord(record: object, depth: number): RegoObject {
  const object = new RegoObject();
  for (const key of Object.keys(record)) {
    const item = (record as Record<string, unknown>)[key];
    if (item !== undefined) object.set(key, fromJson(item, depth));
  }
  return object;
}

function fromInstance(instance: object, depth: number): Value | undefined {
  const convert = (item: unknown): Value => fromJson(item, depth);
  if (instance instanceof ValueMap || instance instanceof Decimal) return instance as Value;
  if (instance instanceof Set) return RegoSet.of([...instance].map(convert));
  if (instance instanceof Map) return RegoObject.of([...instance].map(([key, item]) => [convert(key), convert(item)]));
  return "toJSON" in instance && typeof instance.toJSON === "function" ? convert(instance.toJSON()) : undefined;
}

/** Sets become sorted arrays, and keys become text. `wide` converts the numbers that a double cannot hold. */
function convertToJson<Big>(value: Value, wide: (value: Decimal) => Big | number, depth: number): Json<Big> {
  charge(1);
  if (typeof value === "string") {
    chargeText(value.length);
    return toText(value);
  }
  if (isPrimitive(value)) return value;
  if (value instanceof Decimal) return wide(value);
  checkDepth(depth + 1);
  if (!(value instanceof RegoObject)) {
    return (isArray(value) ? value : value.keys()).map((item) => convertToJson(item, wide, depth + 1));
  }
  const record: { [key: string]: Json<Big> } = {};
  for (const [key, item] of value.entries()) {
    const name = keyText(key);
    const json = convertToJson(item, wide, depth + 1);
    chargeText(name.length);
    if (name !== "__proto__") record[name] = json;
    else Object.defineProperty(record, name, { value: json, enumerable: true, writable: true, configurable: true });
  }
  return record;
}

export const toJson = (value: Value): Json => convertToJson<never>(value, toDouble, 0);

const keepIntegers = (value: Decimal): bigint | number => (isInteger(value) ? toBigInt(value) : toDouble(value));

/** As `toJson`, but an integer that a double would alter is a `bigint`. */
export const toExactJson = (value: Value): Json<bigint> => convertToJson<bigint>(value, keepIntegers, 0);
