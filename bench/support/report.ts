export interface Row {
  readonly work: string;
  readonly result: string;
  readonly floor: string;
  readonly ratio: number;
}

function figure(value: number, unit: string): string {
  if (Number.isNaN(value)) return "failed";
  return value.toLocaleString("en-US", { maximumFractionDigits: value < 10 ? 1 : 0 }) + unit;
}

export const rate = (perSecond: number): string => figure(perSecond, "/s");
export const ms = (time: number): string => figure(time, " ms");

/** A line of a Markdown table, printed as soon as it is known. */
export function report({ work, result, floor, ratio }: Row): void {
  console.log(`| ${work} | ${result} | ${floor} | ${Number.isNaN(ratio) ? "" : ratio.toPrecision(2)} |`);
}

export async function timed(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}
