import { setImmediate as nextTurn } from "node:timers/promises";

const SLICE_MS = { least: 10, most: 100 };

/**
 * Gives a function to call between the steps of long work. It yields once the work has had its slice of time. A slice
 * is as long as the rest before it, so that a busy server does not starve the work, which may be a revocation.
 */
export function pacer(): () => Promise<void> | undefined {
  let sliceEnd = performance.now() + SLICE_MS.least;
  const rest = async (): Promise<void> => {
    const start = performance.now();
    await nextTurn();
    const now = performance.now();
    sliceEnd = now + Math.min(Math.max(now - start, SLICE_MS.least), SLICE_MS.most);
  };
  return () => (performance.now() < sliceEnd ? undefined : rest());
}

/** Long computing without I/O, which yields wherever it can pause. A command runs it at once, and a server paces it. */
export type Steps<T> = Generator<void, T, void>;

export function atOnce<T>(steps: Steps<T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

export async function paced<T>(steps: Steps<T>): Promise<T> {
  const pace = pacer();
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    const rest = pace();
    if (rest) await rest;
  }
}
