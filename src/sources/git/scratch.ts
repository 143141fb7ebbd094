import { lstatSync, mkdtempSync, readdirSync, rmSync, utimesSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const PREFIX = "tdfops-git-";
const OURS = new RegExp(`^${PREFIX}[a-zA-Z0-9]{6}$`);
/** A server that fetches more rarely than this may lose its clone, and then makes another. */
const ABANDONED_AFTER_MS = 3_600_000;

/** A private temporary directory. Those of servers that were killed go first, or a crash loop would fill the disk. */
export function newScratch(): string {
  const directory = mkdtempSync(join(tmpdir(), PREFIX));
  try {
    const others = readdirSync(tmpdir()).flatMap((name) => (OURS.test(name) ? join(tmpdir(), name) : []));
    for (const other of others.filter(isAbandoned)) removeScratch(other);
  } catch {
    // Tidying must not keep policy from being fetched.
  }
  return directory;
}

export const markInUse = (directory: string): void => utimesSync(directory, new Date(), new Date());

export const removeScratch = (directory: string): void =>
  rmSync(directory, { recursive: true, force: true, maxRetries: 3 });

function isAbandoned(path: string): boolean {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  return !!stats?.isDirectory() && stats.uid === process.getuid?.() && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS;
}
