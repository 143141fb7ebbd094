import { startServer } from "../../server/start.ts";
import type { LogFlags } from "./command.ts";
import { createLogger } from "./logger.ts";
import { serverOptionsOf } from "./server-options.ts";

/** Ctrl-C reaches a process under npm twice: from the terminal, and a moment later from npm. */
const ECHO_MS = 1000;

/** The first signal to stop. One that comes after its echo ends the process at once. */
function stopSignal(): Promise<string> {
  const signals = ["SIGTERM", "SIGINT"];
  return new Promise((resolve) => {
    const stop = (signal: string): void => {
      resolve(signal);
      setTimeout(() => {
        for (const name of signals) process.off(name, stop);
      }, ECHO_MS).unref();
    };
    for (const name of signals) process.on(name, stop);
  });
}

export async function runServe(flags: LogFlags): Promise<void> {
  const logger = createLogger(flags.logLevel, flags.logFormat);
  // From the start, so that a signal during the first pass is a clean stop too.
  const stopped = stopSignal();
  const options = await serverOptionsOf(flags, logger);
  const server = await startServer(options);
  if (options.dev && !options.issuer) {
    logger.warn("dev mode: anyone on this machine can sign in, with --as alice, bob, carol or dave");
  }
  logger.info({ signal: await stopped }, "stopping");
  await server.close();
}
