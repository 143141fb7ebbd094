import type { Running } from "./processes.ts";
import { median } from "./wrk.ts";

export interface Contestant {
  readonly name: string;
  readonly server: Running;
  readonly run: (url: string, seconds: number) => Promise<number>;
}

type Measure = (seconds: number) => Promise<number>;

/**
 * The median of each measure, taken in turns so that a busy moment falls on all alike. The first round only warms up.
 * One that fails gives NaN, and the others go on.
 */
export async function inTurns(measures: readonly Measure[], { rounds = 5, seconds = 2 } = {}): Promise<number[]> {
  const samples = measures.map((): number[] => []);
  const failed = new Set<number>();
  for (let round = 0; round <= rounds; round++) {
    for (const [index, measure] of measures.entries()) {
      if (failed.has(index)) continue;
      try {
        const sample = await measure(seconds);
        if (round > 0) samples[index]?.push(sample);
      } catch (error) {
        console.error(String(error));
        process.exitCode = 1;
        failed.add(index);
      }
    }
  }
  return samples.map((taken, index) => (failed.has(index) ? Number.NaN : median(taken)));
}

/** Prints each server's rate, beside that of the first, which is the floor. It stops the servers. */
export async function compareRates(contestants: readonly Contestant[], path: string): Promise<number[]> {
  const rates = await inTurns(
    contestants.map(
      ({ server, run }) =>
        (seconds) =>
          run(server.url + path, seconds),
    ),
  );
  for (const [index, { name, server }] of contestants.entries()) {
    const [floor = 0, rate = 0] = [rates[0], rates[index]];
    console.log(
      `${name.padEnd(18)} ${rate.toFixed(0).padStart(6)}/s  ${(rate / floor).toPrecision(2)} of the bare rate`,
    );
    await server.stop();
  }
  return rates;
}
