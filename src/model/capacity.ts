import { TdfopsError } from "./errors.ts";
import { flagOf } from "./text.ts";

/** How much work a process takes on at once. Each is the `serve` flag of the same name, such as `--max-in-flight`. */
export const loadLimits = {
  maxInFlight: { default: 4096, counts: "requests in progress" },
  maxInFlightBytes: { default: 256 * 1024 * 1024, counts: "bytes in the bodies of requests in progress" },
  maxQueuedKeys: { default: 5000, counts: "key access objects being unwrapped" },
  maxQueuedWrites: { default: 1000, counts: "writes waiting for the store" },
} as const;

export type LoadLimitName = keyof typeof loadLimits;
export type LoadLimits = Readonly<Partial<Record<LoadLimitName, number>>>;

/** What one piece of work holds of a capacity. */
export interface Share {
  /** Throws if there is no room. */
  readonly take: (amount: number) => void;
  readonly release: () => void;
}

/** Counts work in progress, and refuses what would go past the limit, so that no queue grows without end. */
export class Capacity {
  readonly #name: LoadLimitName;
  readonly #limit: number;
  #used = 0;

  constructor(name: LoadLimitName, limits: LoadLimits = {}) {
    this.#name = name;
    this.#limit = limits[name] ?? loadLimits[name].default;
  }

  /** For work that learns its size as it goes. One piece of work alone is never refused, however large. */
  share(): Share {
    let taken = 0;
    return {
      take: (amount) => {
        if (this.#used > taken && this.#used + amount > this.#limit) throw this.#refusal();
        this.#used += amount;
        taken += amount;
      },
      release: () => {
        this.#used -= taken;
        taken = 0;
      },
    };
  }

  /** Runs work whose size is known. */
  async hold<T>(amount: number, work: () => Promise<T>): Promise<T> {
    const share = this.share();
    share.take(amount);
    try {
      return await work();
    } finally {
      share.release();
    }
  }

  #refusal(): TdfopsError {
    const limit = `${this.#limit} ${loadLimits[this.#name].counts} (${flagOf(this.#name)})`;
    return new TdfopsError("unavailable", `the server is busy: it is at its limit of ${limit}`, {
      hint: "try again shortly",
    });
  }
}
