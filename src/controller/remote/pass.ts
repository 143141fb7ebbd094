import { assertNoVetoes, planVetoes } from "../../core/plan-policies.ts";
import { planSource } from "../../core/plan-source.ts";
import { TdfopsError } from "../../model/errors.ts";
import { assertApplicable } from "../../plan/consent.ts";
import { type Change, digestOf, type Plan } from "../../plan/plan.ts";
import type { Cluster, SourceVersion } from "../../sources/source.ts";
import type { RemoteTarget } from "../../targets/connect.ts";
import { assertSafe, type Submission } from "../../targets/target.ts";
import { Applier, type PlanTarget } from "../cluster/applier.ts";
import { concludeCluster } from "../cluster/pass.ts";
import type { ControllerOptions } from "../controller.ts";
import type { Pass } from "../pass.ts";

export interface RemotePassOptions extends ControllerOptions {
  /** The digest of the one plan that may pass the mass-prune guard. */
  readonly approved?: string;
}

type RemotePass = Pick<Pass, "outcome" | "warnings">;

/** Makes a server that runs elsewhere match one version of a source. */
export function reconcileRemote(
  target: RemoteTarget,
  version: SourceVersion,
  options: RemotePassOptions,
): Promise<RemotePass> {
  const { cluster } = options.source;
  return cluster ? clusterPass(target, version, cluster, options) : wholePass(target, version, options);
}

const submissionOf = ({ id, files }: SourceVersion, { owner, adopt, source }: RemotePassOptions): Submission => ({
  ...{ owner, adopt, files, version: id, source: source.description },
  // The guard has been passed by then.
  allowMassPrune: true,
});

async function wholePass(
  target: RemoteTarget,
  version: SourceVersion,
  options: RemotePassOptions,
): Promise<RemotePass> {
  const state = await target.read(options.owner);
  const { plan, unsafe, commit } = state.prepare(planSource(version.files, state.snapshot, options));
  const { changes, massPrune, diagnostics: warnings } = plan;
  assertApplicable(plan, { allowMassPrune: true });
  assertNoVetoes(planVetoes(plan));
  assertSafe(unsafe);
  const digest = digestOf(plan);
  if (massPrune && !options.allowMassPrune && digest !== options.approved) {
    return { outcome: { result: "needs-approval", version: version.id, message: massPrune, digest }, warnings };
  }
  if (changes.length > 0) await commit(submissionOf(version, options));
  return { outcome: { result: "synced", version: version.id, changes }, warnings };
}

async function clusterPass(
  target: RemoteTarget,
  version: SourceVersion,
  cluster: Cluster,
  options: RemotePassOptions,
): Promise<RemotePass> {
  if (target.kind === "tdfops") {
    const message = "a running tdfops takes a source whole, and a cluster is applied in parts";
    throw new TdfopsError("failed_precondition", message, { hint: "start that server with --kubernetes" });
  }
  let state = await target.read();
  let changes: readonly Change[] = [];
  const inParts: PlanTarget = {
    read: async () => state.snapshot,
    async commit(asked: Plan) {
      const { plan, unsafe, commit } = state.prepare(asked);
      assertSafe(unsafe);
      if (plan.changes.length === 0) return state.snapshot;
      // A run that fails may still have done part of its work.
      await commit(submissionOf(version, options)).finally(async () => {
        state = await target.read();
      });
      changes = changes.concat(plan.changes);
      return state.snapshot;
    },
  };
  const applied = await new Applier(version.files, inParts, { ...options, home: cluster.home }).run();
  return concludeCluster({ ...applied, changes }, version, cluster);
}
