import type { Logger } from "pino";
import { summarize } from "../model/diagnostic.ts";
import type { Pass } from "./pass.ts";
import type { SyncStatus } from "./status.ts";

const WARNINGS_MAX = 20;

/** Logs a version's warnings once, however many passes go over it. */
export function warningLog(logger: Logger): (pass: Pick<Pass, "outcome" | "warnings">) => void {
  let warnedOf: string | undefined;
  return ({ outcome, warnings }) => {
    if (outcome.result === "failed" || outcome.version === warnedOf) return;
    warnedOf = outcome.version;
    for (const warning of warnings.slice(0, WARNINGS_MAX)) logger.warn({ code: warning.code }, summarize(warning));
  };
}

/** Says why a status is not ready. `approval` is what a person puts before a plan's digest to let it through. */
export function logTrouble(
  logger: Logger,
  { state, message, problems, planDigest }: SyncStatus,
  approval: string,
): void {
  if (state === "ready") return;
  const advice = planDigest ? `; to allow it, ${approval} ${planDigest}` : "";
  logger.error({ state, problems, planDigest }, `${message}${advice}`);
}
