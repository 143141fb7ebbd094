import { RemoteController } from "../../controller/remote/controller.ts";
import { TdfopsError } from "../../model/errors.ts";
import { connectToTarget, type RemoteTarget } from "../../targets/connect.ts";
import { createLogger } from "../serve/logger.ts";
import { notOneSource, serverOptionsOf } from "../serve/server-options.ts";
import { stopSignal } from "../serve/stop-signal.ts";
import { kindLabel, stockOptionsOf } from "./connect.ts";
import { type SyncFlags, sourceGroups } from "./sync.ts";

export async function runSync(flags: SyncFlags): Promise<void> {
  const { remote, git, interval: intervalMs, approve: approved } = flags;
  if (!remote) throw new TdfopsError("invalid_argument", "sync needs --target URL");
  const logger = createLogger(flags.logLevel, flags.logFormat);
  // The git flags refuse an interval without a repository.
  const sourceFlags = { ...flags, interval: git === undefined ? undefined : intervalMs };
  const { controller } = await serverOptionsOf(sourceFlags, logger, sourceGroups);
  if (!controller) throw notOneSource();
  const options = stockOptionsOf(flags);
  const connect = async (): Promise<RemoteTarget> => {
    const target = await connectToTarget(remote, options);
    logger.info({ url: target.url }, `the target is ${kindLabel(target)}`);
    return target;
  };
  const stopping = new AbortController();
  void stopSignal().then(() => stopping.abort());
  await new RemoteController({ ...controller, connect, intervalMs, approved }, logger).run(stopping.signal);
}
