import { Fault, isRecoverable, typeFault } from "../errors.ts";
import { charge, checkSize } from "../limits.ts";
import { formatValue } from "../values/format.ts";
import { isInteger, type Num, toBigInt } from "../values/number.ts";
import {
  isArray,
  type RegoObject,
  type RegoSet,
  type TypeName,
  typeName,
  type Value,
  ValueMap,
} from "../values/value.ts";

/** What built-ins remember during one evaluation, so that the same call gives the same answer. */
export interface Environment {
  /** Milliseconds since 1970; read from the clock when first needed. */
  now: number | undefined;
  drawn: Map<string, Value> | undefined;
}

export interface Builtin {
  /** For each operand, the types that it may have, where the type alone decides. */
  readonly operandTypes: readonly (readonly TypeName[] | undefined)[];
  /** Throws a `Fault` if the operands are not fit. */
  readonly call: (args: readonly Value[], environment: Environment) => Value | undefined;
  /** A relation returns an array, of which each element is one result. */
  readonly isRelation?: boolean;
}

export type Builtins = Readonly<Record<string, Builtin>>;

/** Checks an operand's type, and converts it to what the implementation wants. */
export type Operand<Type> = ((value: Value) => Type) & { readonly types?: readonly TypeName[] };

type Operands<Types extends readonly unknown[]> = { readonly [Index in keyof Types]: Operand<Types[Index]> };
type Implementation<Types extends readonly unknown[]> = (...args: [...Types, Environment]) => Value | undefined;

/** A built-in whose work does not grow with its operands, or that charges for all of it by itself. */
export function unmetered<Types extends readonly unknown[]>(
  operands: Operands<Types>,
  run: NoInfer<Implementation<Types>>,
): Builtin {
  const call: Builtin["call"] = (args, environment) => {
    const converted: unknown[] = [];
    try {
      for (const operand of operands) converted.push(operand(args[converted.length] as Value));
    } catch (error) {
      throw isRecoverable(error) ? new Fault(error.code, `operand ${converted.length + 1} ${error.message}`) : error;
    }
    converted.push(environment);
    return run(...(converted as [...Types, Environment]));
  };
  return { operandTypes: operands.map(({ types }) => types), call };
}

function sizeOf(value: Value | undefined): number {
  if (typeof value === "string" || isArray(value)) return value.length;
  return value instanceof ValueMap ? value.size : 0;
}

const stepsFor = (value: Value | undefined): number => (typeof value === "string" ? value.length >> 4 : sizeOf(value));

/** A built-in that is charged for one pass over its operands and its result. It must charge for any more. */
export function builtin<Types extends readonly unknown[]>(
  operands: Operands<Types>,
  run: NoInfer<Implementation<Types>>,
): Builtin {
  const inner = unmetered(operands, run);
  const call: Builtin["call"] = (args, environment) => {
    for (const argument of args) charge(stepsFor(argument));
    const result = inner.call(args, environment);
    checkSize(sizeOf(result));
    charge(stepsFor(result));
    return result;
  };
  return { ...inner, call };
}

/** The result of `attempt`, or undefined if it finds fault with its operands. */
export function tolerating<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch (error) {
    if (isRecoverable(error)) return undefined;
    throw error;
  }
}

/** An `is_valid` built-in: whether the operand is a string that `parse` accepts. */
export const validator = (parse: (text: string) => unknown): Builtin =>
  builtin([any], (value) => typeof value === "string" && tolerating(() => parse(value)) !== undefined);

export const mismatch = (wanted: string, value: Value): Fault =>
  typeFault(`must be ${wanted} but got ${typeName(value)}`);

/** An operand that `convert` reads once it is known to have one of the types. */
export function typed<Type>(
  types: readonly TypeName[],
  convert = (value: Value): Type => value as Type,
): Operand<Type> {
  const read = (value: Value): Type => {
    if (!types.includes(typeName(value))) throw mismatch(types.join(" or "), value);
    return convert(value);
  };
  return Object.assign(read, { types });
}

export const any: Operand<Value> = (value) => value;
export const boolean = typed<boolean>(["boolean"]);
export const string = typed<string>(["string"]);
export const number = typed<Num>(["number"]);
export const array = typed<readonly Value[]>(["array"]);
export const object = typed<RegoObject>(["object"]);
export const set = typed<RegoSet>(["set"]);

export const bigInteger = typed(["number"], (value): bigint => {
  if (!isInteger(value as Num)) throw typeFault("must be an integer but got a fraction");
  return toBigInt(value as Num);
});

/** For counts and indexes, where the nearest double will do. */
export const integer = typed(["number"], (value) => Number(Number.isInteger(value) ? value : bigInteger(value)));

export const elements = typed(["array", "set"], (value) => (isArray(value) ? value : (value as RegoSet).keys()));

export const listOf = <Type>(element: Operand<Type>, list: Operand<readonly Value[]> = elements): Operand<Type[]> =>
  Object.assign((value: Value) => list(value).map((item) => element(item)), { types: list.types });

export const oneOrMoreStrings: Operand<string[]> = (value) =>
  typeof value === "string" ? [value] : listOf(string)(value);

/** Reads an object of options, all optional, and refuses any that it does not know. */
export function options<Shape extends object>(
  shape: { readonly [Key in keyof Shape]: Operand<Shape[Key]> },
): Operand<Partial<Shape>> {
  const operands = new Map<Value, Operand<unknown>>(Object.entries(shape));
  return (value: Value): Partial<Shape> => {
    const entries = object(value)
      .entries()
      .map(([name, item]) => {
        const operand = operands.get(name);
        if (!operand) throw typeFault(`has the unknown key ${formatValue(name)}`);
        return [name, operand(item)];
      });
    return Object.fromEntries(entries);
  };
}
