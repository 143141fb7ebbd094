#!/usr/bin/env node
/** The installed command: runs a bundle from V8's code cache, which spares parsing it at every start. */
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { Script } from "node:vm";

const filename = join(import.meta.dirname, process.argv[2] === "validate" ? "validate.cjs" : "main.cjs");
export const cacheFile = `${filename}.cache`;

// V8 ignores a cache that another version of Node made, and parses as usual.
export const script = new Script(readFileSync(filename, "latin1"), {
  filename,
  cachedData: existsSync(cacheFile) ? readFileSync(cacheFile) : undefined,
});
script.runInThisContext()(createRequire(filename), filename);
