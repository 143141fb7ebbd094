import type { Logger } from "pino";
import { sameJson } from "../../model/canonical.ts";
import { backoffMs } from "../../sources/backoff.ts";
import type { SourceVersion } from "../../sources/source.ts";
import type { RemoteTarget } from "../../targets/connect.ts";
import { UnfinishedError } from "../../targets/unfinished.ts";
import { Alarm } from "../alarm.ts";
import { logTrouble, warningLog } from "../log.ts";
import { changesIn, mustRetry, nextStatus, type Outcome, type SyncStatus } from "../status.ts";
import { type RemotePassOptions, reconcileRemote } from "./pass.ts";

export interface RemoteControllerOptions extends RemotePassOptions {
  /** Tried again on each pass until it succeeds, so that the target may start later. */
  readonly connect: () => Promise<RemoteTarget>;
  /** How often to look for drift. */
  readonly intervalMs: number;
}

/** A target that is back must not wait out a long interval. */
const RETRY_MAX_MS = 30_000;

/** The controller alone: keeps a server that runs elsewhere equal to a source. */
export class RemoteController {
  readonly #options: RemoteControllerOptions;
  readonly #logger: Logger;
  readonly #logWarnings: ReturnType<typeof warningLog>;
  #target: RemoteTarget | undefined;
  #status: SyncStatus | undefined;
  /** The version that last changed the target, or else the first that it matched. Stock has no place to keep this. */
  #applied: string | undefined;
  #failures = 0;
  /** Until then, only another version of the source is worth reading the whole target for. */
  #dueAt = 0;

  constructor(options: RemoteControllerOptions, logger: Logger) {
    this.#options = options;
    this.#logger = logger;
    this.#logWarnings = warningLog(logger);
  }

  /** A pass in progress when the signal fires runs to its end. */
  async run(signal: AbortSignal): Promise<void> {
    const alarm = new Alarm();
    signal.addEventListener("abort", () => alarm.ring());
    const watching = this.#options.source.watch(() => alarm.ring(), signal);
    while (!signal.aborted) {
      const outcome = await this.#passIfDue(signal);
      if (outcome) this.#conclude(outcome);
      await alarm.wait(this.#dueAt - performance.now());
    }
    await watching;
  }

  async #passIfDue(signal: AbortSignal): Promise<Outcome | undefined> {
    const { source, connect } = this.#options;
    let version: SourceVersion | undefined;
    try {
      version = await source.read(async () => this.#applied);
      if (version.id === this.#status?.attempted && performance.now() < this.#dueAt) return undefined;
      this.#target ??= await connect();
      const pass = await reconcileRemote(this.#target, version, this.#options);
      this.#logWarnings(pass);
      return pass.outcome;
    } catch (error) {
      // Stopping cuts a read of the source short, which is no fault.
      if (!version && signal.aborted) return undefined;
      if (error instanceof UnfinishedError) this.#logger.warn({ done: error.done }, "a pass stopped partway");
      return { result: "failed", version: version?.id, error };
    }
  }

  #conclude(outcome: Outcome): void {
    const { source, intervalMs } = this.#options;
    this.#failures = mustRetry(outcome) ? this.#failures + 1 : 0;
    const restMs = this.#failures > 0 ? backoffMs(this.#failures, Math.min(intervalMs, RETRY_MAX_MS)) : intervalMs;
    this.#dueAt = performance.now() + restMs;

    const previous = this.#status;
    const status = nextStatus(previous, outcome, source.description, new Date().toISOString());
    this.#status = status;
    const changes = changesIn(outcome).length;
    if (changes > 0 || this.#applied === undefined) this.#applied = status.applied;
    if (outcome.result === "failed") source.cluster?.reportFailure(status.message ?? "");
    if (sameJson(status, previous)) return;

    const { state, attempted: version, repairedDrift: repair } = status;
    if (repair !== previous?.repairedDrift) this.#logger.warn({ changes: repair?.changes }, "repaired drift");
    else if (changes > 0) this.#logger.info({ version, changes }, "applied");
    else if (state === "ready") this.#logger.info({ version }, "in sync");
    logTrouble(this.#logger, status, "start again with --approve");
  }
}
