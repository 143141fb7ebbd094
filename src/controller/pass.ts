import { planVetoes, refusalText } from "../core/plan-policies.ts";
import { planSourceInSteps } from "../core/plan-source.ts";
import type { Platform } from "../core/platform.ts";
import { parseFile } from "../manifest/parse.ts";
import type { Diagnostic } from "../model/diagnostic.ts";
import { hasCode } from "../model/errors.ts";
import { paced } from "../model/pacer.ts";
import { assertApplicable } from "../plan/consent.ts";
import { digestOf, type Plan, type PlanOptions } from "../plan/plan.ts";
import type { SourceVersion } from "../sources/source.ts";
import type { Holder } from "../store/leases.ts";
import type { Outcome } from "./status.ts";
import { inSlices, yieldToRequests } from "./yielding.ts";

export interface PassOptions extends PlanOptions {
  readonly allowMassPrune?: boolean;
  readonly source: string;
  readonly holder: Holder;
  /** The digest of a plan that may prune more than the guard allows, and go against PLAN policies. */
  readonly approved: string | undefined;
}

export interface Pass {
  readonly outcome: Outcome;
  /** The revision that the outcome holds for. */
  readonly revision: number;
  readonly warnings: readonly Diagnostic[];
}

/** Makes the store match one version of a source, or changes nothing. */
export async function reconcile(
  platform: Platform,
  { id: version, files }: SourceVersion,
  options: PassOptions,
): Promise<Pass> {
  const { owner, source, holder } = options;
  await inSlices(files, parseFile);
  return platform.exclusively(async (commit) => {
    const base = await platform.policy.refresh();
    try {
      const plan = await paced(planSourceInSteps(files, base, options));
      const { changes, diagnostics: warnings } = plan;
      assertApplicable(plan, { allowMassPrune: true });
      const objection = objectionTo(plan, options);
      if (objection && digestOf(plan) !== options.approved) {
        const outcome = { result: "needs-approval", version, message: objection, digest: digestOf(plan) } as const;
        return { outcome, revision: base.revision, warnings };
      }
      await yieldToRequests();
      const author = { actor: "controller", owner, source, version };
      const { revision } = await commit({ base, writes: changes, author, holder, skipPlanPolicies: objection !== "" });
      return { outcome: { result: "synced", version, changes }, revision, warnings };
    } catch (error) {
      if (hasCode(error, "aborted")) throw error;
      return { outcome: { result: "failed", version, error }, revision: base.revision, warnings: [] };
    }
  });
}

/** All that an approval would get past, so that the approver sees it all. */
function objectionTo(plan: Plan, { allowMassPrune }: PassOptions): string {
  return [!allowMassPrune && plan.massPrune, refusalText(planVetoes(plan))].filter(Boolean).join("; ");
}
