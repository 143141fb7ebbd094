import type { RootKey } from "../keys/root-key.ts";
import type { SourceFile } from "../manifest/text/source-text.ts";
import { TdfopsError } from "../model/errors.ts";
import type { Snapshot } from "../model/snapshot.ts";
import type { Plan, PlanOptions } from "../plan/plan.ts";
import type { Moment } from "../store/history.ts";
import type { Revision } from "../store/revisions.ts";

export const targetKinds = ["tdfops", "stock"] as const;
export type TargetKind = (typeof targetKinds)[number];

/** What only stock OpenTDF needs to be told. */
export interface StockOptions {
  readonly allowUnsafe?: boolean;
  readonly skipUnsupported?: boolean;
  /** The platform's own. Keys for it are made and sealed on this side. */
  readonly rootKey?: RootKey;
  readonly secretsDir?: string;
  readonly onProgress?: (done: number, total: number) => void;
}

/** What a plan was made from, and with what consent. */
export interface Submission extends PlanOptions {
  readonly files: readonly SourceFile[];
  readonly allowMassPrune?: boolean;
  readonly skipPlanPolicies?: boolean;
  readonly source: string;
  readonly version: string;
}

/** A plan as one target would carry it out. */
export interface Prepared {
  readonly plan: Plan;
  /** Why applying needs `--allow-unsafe`, if it does and that was not given. */
  readonly unsafe?: string;
  /** Answers the new revision, where there are revisions. Throws `aborted` if the policy has moved since it was read. */
  commit(submission: Submission): Promise<number | undefined>;
}

/** A target's policy at one moment. */
export interface TargetState {
  /** Tells this target from every other. */
  readonly id: string;
  readonly snapshot: Snapshot;
  /** Takes a plan against `snapshot`. Throws `invalid_argument` if the target cannot do what it asks. */
  prepare(plan: Plan): Prepared;
}

export interface Target {
  /** With an owner, throws if that owner may not be applied from here. */
  read(applyingAs?: string): Promise<TargetState>;
}

/** What a store remembers, and so a running tdfops. */
export interface History {
  /** 0 before the first. */
  newestRevision(): Promise<number>;
  revision(number: number): Promise<Revision>;
  policyAt(moment: Moment): Promise<Snapshot>;
}

export function assertSafe(unsafe: string | undefined): void {
  if (unsafe) throw new TdfopsError("failed_precondition", unsafe, { hint: "if that is meant, pass --allow-unsafe" });
}
