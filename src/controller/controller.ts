import type { Logger } from "pino";
import type { Platform } from "../core/platform.ts";
import { sameJson } from "../model/canonical.ts";
import type { PlanOptions } from "../plan/plan.ts";
import type { Source } from "../sources/source.ts";
import type { Holder } from "../store/leases.ts";
import { lastAuthorFor } from "../store/revisions.ts";
import { Alarm } from "./alarm.ts";
import { reconcileCluster } from "./cluster/pass.ts";
import { Lease } from "./lease.ts";
import { logTrouble, warningLog } from "./log.ts";
import { reconcile } from "./pass.ts";
import { Schedule } from "./schedule.ts";
import { changesIn, mustRetry, nextStatus, type Outcome, type SyncStatus } from "./status.ts";

export interface ControllerOptions extends PlanOptions {
  readonly source: Source;
  readonly allowMassPrune?: boolean;
}

/** How often the lease, approvals and the store's revision are looked at. */
const TICK_MS = 250;

/** Keeps one owner's objects equal to a source: a pass runs whenever the source or the store moves. */
export class Controller {
  /** Resolves once the first pass has ended, however it ended. */
  readonly firstPass: Promise<void>;
  readonly #platform: Platform;
  readonly #options: ControllerOptions;
  readonly #logger: Logger;
  readonly #logWarnings: ReturnType<typeof warningLog>;
  readonly #lease: Lease;
  readonly #alarm = new Alarm();
  readonly #schedule = new Schedule();
  readonly #stopping = new AbortController();
  readonly #running: Promise<unknown>;
  #status: SyncStatus | undefined;
  #published: SyncStatus | undefined;
  #isStandingBy = false;
  /** Until then, the status is the one that an earlier controller left, and nothing of it is in this log. */
  #hasConcluded = false;

  constructor(platform: Platform, options: ControllerOptions, logger: Logger) {
    this.#platform = platform;
    this.#options = options;
    this.#logger = logger.child({ owner: options.owner });
    this.#logWarnings = warningLog(this.#logger);
    this.#lease = new Lease(platform.store, options.owner);
    this.firstPass = this.#step();
    const wake = (): void => {
      this.#schedule.sourceMoved();
      this.#alarm.ring();
    };
    this.#running = Promise.all([options.source.watch(wake, this.#stopping.signal), this.#loop()]);
  }

  get status(): SyncStatus | undefined {
    return this.#status;
  }

  /** Lets a pass in progress finish, then gives up the lease. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#alarm.ring();
    await this.#running;
    await this.#lease.release().catch((err) => this.#logger.warn({ err }, "cannot release the lease"));
  }

  async #loop(): Promise<void> {
    await this.firstPass;
    for (;;) {
      await this.#alarm.wait(TICK_MS);
      if (this.#stopping.signal.aborted) return;
      await this.#step();
    }
  }

  async #step(): Promise<void> {
    try {
      const { isHeld, record } = await this.#lease.hold();
      if (!isHeld) return this.#standBy(record?.holder);
      this.#isStandingBy = false;
      if (record?.holder?.id !== this.#lease.holder.id) this.#startAfresh();
      this.#status ??= record?.status as SyncStatus | undefined;
      await this.#lease.during(() => this.#passIfDue(record?.approved));
    } catch (error) {
      // Stopping cuts a read of the source short, which is no fault to leave in the status.
      if (this.#stopping.signal.aborted) return;
      const outcome = { result: "failed", version: undefined, error } as const;
      this.#schedule.failed(mustRetry(outcome));
      this.#conclude(outcome);
    }
    await this.#publish();
  }

  #standBy(holder: Holder | undefined): void {
    if (this.#isStandingBy) return;
    this.#isStandingBy = true;
    this.#logger.info({ holder }, "another controller has the lease");
    this.#startAfresh();
  }

  #startAfresh(): void {
    this.#schedule.reset();
    this.#options.source.forget?.();
    [this.#status, this.#published, this.#hasConcluded] = [undefined, undefined, false];
  }

  async #passIfDue(approved: string | undefined): Promise<void> {
    const { revision } = await this.#platform.policy.refresh();
    if (!this.#schedule.takeTurn({ revision, approved })) return;
    const { source } = this.#options;
    const version = await source.read(() => this.#appliedVersion());
    if (this.#schedule.isSettled(version.id, { revision, approved })) return;

    const start = Date.now();
    const options = { ...this.#options, source: source.description, holder: this.#lease.holder, approved };
    const pass = await (source.cluster
      ? reconcileCluster(this.#platform, version, source.cluster, options)
      : reconcile(this.#platform, version, options));
    const { outcome } = pass;
    if (mustRetry(outcome)) this.#schedule.failed(true);
    else this.#schedule.concluded(version.id, { revision: pass.revision, approved }, Date.now() - start);
    this.#logWarnings(pass);
    const changes = changesIn(outcome).length;
    if (changes > 0) this.#logger.info({ version: version.id, revision: pass.revision, changes }, "applied");
    this.#conclude(outcome);
  }

  /** From the store, so that it outlives a restart and is the same for every replica. */
  async #appliedVersion(): Promise<string | undefined> {
    const { owner, source } = this.#options;
    const author = await lastAuthorFor(this.#platform.store.db, owner);
    return author?.source === source.description ? author.version : undefined;
  }

  #conclude(outcome: Outcome): void {
    const { source } = this.#options;
    const status = nextStatus(this.#status, outcome, source.description, new Date().toISOString());
    if (outcome.result === "failed") this.#tellSourceOfFailure(status);
    if (sameJson(status, this.#status) && this.#hasConcluded) return;
    this.#hasConcluded = true;
    this.#status = status;
    logTrouble(this.#logger, status, "run: tdfops approve");
  }

  /** Cut off from the store, this may no longer be the leader, and two that wrote statuses would never agree. */
  #tellSourceOfFailure({ message = "" }: SyncStatus): void {
    const { cluster } = this.#options.source;
    if (this.#lease.isUnexpired && !this.#isStandingBy) cluster?.reportFailure(message);
    else cluster?.report(new Map());
  }

  async #publish(): Promise<void> {
    const status = this.#status;
    if (!status || status === this.#published) return;
    try {
      await this.#lease.publish(status, status.planDigest === this.#published?.planDigest);
      this.#published = status;
    } catch (err) {
      this.#logger.debug({ err }, "cannot store the status");
    }
  }
}
