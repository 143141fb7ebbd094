import type { Option } from "commander";
import type { Logger } from "pino";
import { TdfopsError } from "../../model/errors.ts";
import type { ServerOptions } from "../../server/options.ts";

/** Some flags of `serve`, and the server options that they come to. */
export interface FlagGroup<Flags = never> {
  readonly heading: string;
  options(): readonly Option[];
  configure(flags: Flags, logger: Logger): Partial<ServerOptions> | Promise<Partial<ServerOptions>>;
}

export const notOneSource = (): TdfopsError =>
  new TdfopsError("invalid_argument", "choose one source: --watch, --git or --kubernetes");

export async function configureAll(
  groups: readonly FlagGroup[],
  flags: object,
  logger: Logger,
): Promise<Partial<ServerOptions>> {
  // Commander has checked each flag against the option that its group declared.
  const parts = await Promise.all(groups.map((group) => group.configure(flags as never, logger)));
  if (parts.filter(({ controller }) => controller).length > 1) throw notOneSource();
  return Object.assign({}, ...parts);
}
