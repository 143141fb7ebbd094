import { randomUUID } from "node:crypto";
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { messageOf, TdfopsError } from "../model/errors.ts";
import { systemCause } from "../model/system-errors.ts";

/** The text of a file that only its owner may read, which is first made if it is missing. */
export function readSecretFile(file: string, make: () => string): string {
  try {
    if (!existsSync(file)) createOnce(file, make());
    return readFileSync(file, "utf8");
  } catch (error) {
    throw new TdfopsError(
      "failed_precondition",
      `cannot keep a key in ${file}: ${systemCause(error) ?? messageOf(error)}`,
    );
  }
}

/** Linked into place whole, so that a crash leaves no half of it, and of two processes one wins. */
function createOnce(file: string, text: string): void {
  const draft = `${file}.${randomUUID()}`;
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  try {
    writeFileSync(draft, text, { mode: 0o600, flush: true });
    linkSync(draft, file);
  } catch (error) {
    if (!existsSync(file)) throw error;
  } finally {
    rmSync(draft, { force: true });
  }
}
