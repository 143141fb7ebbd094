import type { Logger } from "pino";
import { TdfopsError } from "../../model/errors.ts";
import type { ServerOptions } from "../../server/options.ts";
import { flagGroups } from "./groups/index.ts";

/** What the flags of `serve` come to. Each has been checked against the option that its group declared. */
export async function serverOptionsOf(flags: object, logger: Logger): Promise<ServerOptions> {
  const parts = await Promise.all(flagGroups.map((group) => group.configure(flags as never, logger)));
  if (parts.filter(({ controller }) => controller).length > 1) {
    throw new TdfopsError("invalid_argument", "choose one source: --watch, --git or --kubernetes");
  }
  return Object.assign({ logger }, ...parts);
}
