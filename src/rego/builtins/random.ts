import { charge } from "../limits.ts";
import { fromBigInt } from "../values/number.ts";
import type { Value } from "../values/value.ts";
import { type Builtins, bigInteger, builtin, type Environment, string } from "./builtin.ts";
import { nodeCrypto } from "./crypto.ts";

const STEPS_PER_DRAW = 40;

/** Within one evaluation, the same key draws the same value. */
export function drawOnce(environment: Environment, key: string, draw: () => Value): Value {
  charge(STEPS_PER_DRAW);
  environment.drawn ??= new Map();
  const value = environment.drawn.get(key) ?? draw();
  environment.drawn.set(key, value);
  return value;
}

function randomBelow(bound: bigint): bigint {
  // Sixteen spare bytes make the bias of the remainder negligible.
  const pool = nodeCrypto().randomBytes(bound.toString(16).length + 16);
  return bound === 0n ? 0n : BigInt(`0x${pool.toString("hex")}`) % bound;
}

export const random: Builtins = {
  "rand.intn": builtin([string, bigInteger], (key, bound, environment) =>
    drawOnce(environment, `${bound} ${key}`, () => fromBigInt(randomBelow(bound < 0n ? -bound : bound))),
  ),
};
