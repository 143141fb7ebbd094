import { builtinFault } from "../errors.ts";
import { charge } from "../limits.ts";
import { add, divide, multiply, subtract } from "../values/arithmetic.ts";
import { fromBigInt, isInteger, isNumber, type Num } from "../values/number.ts";
import { compare, equal, member, RegoSet, someEntry, type Value } from "../values/value.ts";
import { any, type Builtin, type Builtins, bigInteger, builtin, number, set, typed, unmetered } from "./builtin.ts";

const comparison = (holds: (order: number) => boolean): Builtin =>
  unmetered([any, any], (left, right) => holds(compare(left, right)));

const numberOrSet = typed<Num | RegoSet>(["number", "set"]);

const difference = (left: RegoSet, right: RegoSet): RegoSet =>
  RegoSet.of(left.keys().filter((item) => !right.has(item)));

export function intersect(left: RegoSet, right: RegoSet): RegoSet {
  const [smaller, larger] = left.size <= right.size ? [left, right] : [right, left];
  charge(smaller.size);
  return RegoSet.of(smaller.keys().filter((item) => larger.has(item)));
}

function isMember(item: Value, collection: Value): boolean {
  if (collection instanceof RegoSet) return collection.has(item);
  return someEntry(collection, (_, value) => {
    charge(1);
    return equal(value, item);
  });
}

export const operators: Builtins = {
  equal: unmetered([any, any], equal),
  eq: unmetered([any, any], equal),
  neq: unmetered([any, any], (left, right) => !equal(left, right)),
  lt: comparison((order) => order < 0),
  lte: comparison((order) => order <= 0),
  gt: comparison((order) => order > 0),
  gte: comparison((order) => order >= 0),
  plus: unmetered([number, number], add),
  mul: unmetered([number, number], multiply),
  div: unmetered([number, number], divide),
  minus: builtin([numberOrSet, numberOrSet], (left, right) =>
    isNumber(left) ? subtract(left, number(right)) : difference(left, set(right)),
  ),
  rem: unmetered([number, number], (left, right) => {
    if (right === 0) throw builtinFault("modulo by zero");
    if (Number.isSafeInteger(left) && Number.isSafeInteger(right)) return ((left as number) % (right as number)) + 0;
    if (![left, right].every(isInteger)) throw builtinFault("modulo on floating-point number");
    return fromBigInt(bigInteger(left) % bigInteger(right));
  }),
  and: unmetered([set, set], intersect),
  or: builtin([set, set], (left, right) => RegoSet.of([...left.keys(), ...right.keys()])),
  set_diff: builtin([set, set], difference),
  "internal.member_2": unmetered([any, any], isMember),
  "internal.member_3": unmetered([any, any, any], (key, value, collection) => {
    const found = member(collection, key);
    return found !== undefined && equal(found, value);
  }),
};
