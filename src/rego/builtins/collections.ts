import { charge, checkSize } from "../limits.ts";
import { add, multiply } from "../values/arithmetic.ts";
import type { Num } from "../values/number.ts";
import { countCharacters } from "../values/text.ts";
import { compare, isArray, RegoSet, type Value, type ValueMap } from "../values/value.ts";
import {
  array,
  type Builtin,
  type Builtins,
  builtin,
  elements,
  integer,
  listOf,
  number,
  set,
  typed,
  unmetered,
} from "./builtin.ts";
import { intersect } from "./operators.ts";

const size = typed(["string", "array", "object", "set"], (value): number => {
  if (typeof value === "string") return countCharacters(value);
  return isArray(value) ? value.length : (value as ValueMap<Value>).size;
});

const setOfSets = listOf(
  set,
  typed(["set"], (value) => elements(value)),
);

const extreme = (sign: number): Builtin =>
  builtin([elements], (items) =>
    items.length === 0 ? undefined : items.reduce((best, item) => (sign * compare(item, best) > 0 ? item : best)),
  );

function concatenate(lists: readonly (readonly Value[])[]): Value[] {
  const length = lists.reduce((sum, list) => sum + list.length, 0);
  checkSize(length);
  charge(length);
  return lists.flat() as Value[];
}

export const collections: Builtins = {
  count: unmetered([size], (count) => count),
  sum: builtin([listOf(number)], (items) => items.reduce<Num>((total, item) => add(total, item), 0)),
  product: builtin([listOf(number)], (items) => items.reduce<Num>((total, item) => multiply(total, item), 1)),
  max: extreme(1),
  min: extreme(-1),
  sort: builtin([elements], (items) => items.toSorted(compare)),
  all: builtin([elements], (items) => items.every((item) => item === true)),
  any: builtin([elements], (items) => items.includes(true)),
  "array.concat": builtin([array, array], (left, right) => left.concat(right)),
  "array.flatten": builtin([array], (items) => concatenate(items.map((item) => (isArray(item) ? item : [item])))),
  "array.reverse": builtin([array], (items) => items.toReversed()),
  "array.slice": unmetered([array, integer, integer], (items, from, to) =>
    concatenate([items.slice(Math.max(from, 0), Math.max(to, 0))]),
  ),
  union: builtin([setOfSets], (sets) => RegoSet.of(concatenate(sets.map((members) => members.keys())))),
  intersection: builtin([setOfSets], (sets) => (sets.length === 0 ? RegoSet.of([]) : sets.reduce(intersect))),
};
