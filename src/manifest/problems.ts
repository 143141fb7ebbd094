import type { Diagnostic } from "../model/diagnostic.ts";
import { limits } from "./limits.ts";

/** Collects diagnostics, up to the limit for each severity, so that no flood of warnings can hide an error. */
export class Problems {
  readonly kept: Diagnostic[] = [];
  readonly #counts = { error: 0, warning: 0 };

  add(diagnostic: Diagnostic): void {
    if (++this.#counts[diagnostic.severity] <= limits.problems) this.kept.push(diagnostic);
  }

  /** Those that were not kept included. */
  get count(): number {
    return this.#counts.error + this.#counts.warning;
  }

  /** With this many errors, reading on would tell the user nothing more. */
  get isFull(): boolean {
    return this.#counts.error >= limits.problems;
  }
}
