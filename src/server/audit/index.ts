import { setTimeout as delay } from "node:timers/promises";
import { removeExpired } from "../../audit/retention.ts";
import { messageOf } from "../../model/errors.ts";
import type { Feature } from "../feature.ts";
import type { ServiceContext } from "../services/context.ts";
import { exportRoute } from "./export.ts";

export interface AuditOptions {
  /** How long events are kept. Default: for ever. */
  readonly auditRetentionMs?: number;
}

const SWEEP_EVERY_MS = 600_000;
/** Leaves the write lock to rewraps while much is being removed. */
const PAUSE_MS = 20;

export function auditApi(context: ServiceContext, options: AuditOptions & { readonly dev?: boolean }): Feature {
  const { auditRetentionMs: keepMs, dev } = options;
  context.platform.audit.onOutage = (err) => context.logger.error({ err }, "cannot write the audit trail");
  if (keepMs === undefined && !dev) {
    context.logger.info("the audit trail is kept for ever, and a full disk stops rewraps; --audit-retention bounds it");
  }
  const run = keepMs === undefined ? undefined : (signal: AbortSignal) => enforceRetention(context, keepMs, signal);
  return { routes: [exportRoute(context)], run };
}

async function enforceRetention(context: ServiceContext, keepMs: number, signal: AbortSignal): Promise<void> {
  const { store, audit } = context.platform;
  while (!signal.aborted) {
    const cutoff = new Date(Math.max(0, Date.now() - keepMs)).toISOString();
    const isMoreDue = await removeExpired(store, cutoff, audit.keySource).catch((error: unknown) =>
      context.logger.error(`cannot remove old audit events: ${messageOf(error)}`),
    );
    const rest = isMoreDue ? PAUSE_MS : Math.min(SWEEP_EVERY_MS, keepMs);
    await delay(rest, undefined, { signal }).catch(() => undefined);
  }
}
