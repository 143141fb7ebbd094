/**
 * Builds the command in dist/bin. Node takes about a millisecond for each module, and the command has hundreds, so they
 * are bundled, with a code cache. The rest of dist/ is as the compiler wrote it, and is what the package exports.
 */
import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { Ajv } from "ajv";
import standalone from "ajv/dist/standalone/index.js";
import { build, type Plugin } from "esbuild";
import { documentKinds, documentSchemaOf } from "../src/manifest/recognize.ts";

const ROOT = resolve(import.meta.dirname, "..");
const COMMAND = resolve(ROOT, "dist/bin/tdfops.cjs");

/** Plain JavaScript that most commands load. Other packages are loaded from node_modules, as they were published. */
const INLINED = /^(?:commander|js-yaml|fastest-levenshtein|kysely|jose|ajv\/dist\/runtime\/.*)$/;

const otherPackagesStayOutside: Plugin = {
  name: "external-packages",
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, importer }) =>
      INLINED.test(path) || importer.includes("node_modules") ? undefined : { path, external: true },
    );
  },
};

function validatorsModule(): string {
  const ajv = new Ajv({ strict: false, messages: false, code: { source: true } });
  for (const definition of documentKinds) ajv.addSchema(documentSchemaOf(definition).json, definition.kind);
  const code = standalone.default(ajv, Object.fromEntries(documentKinds.map(({ kind }) => [kind, kind])));
  return `export const precompiled = {};\n((exports) => {${code}})(precompiled);`;
}

const precompiledSchemas: Plugin = {
  name: "precompiled-schemas",
  setup(bundler) {
    bundler.onLoad({ filter: /schema[\\/]precompiled\.ts$/ }, () => ({
      contents: validatorsModule(),
      resolveDir: ROOT,
    }));
  },
};

rmSync(resolve(ROOT, "dist/bin"), { recursive: true, force: true });
await build({
  absWorkingDir: ROOT,
  entryPoints: { main: "src/cli/main.ts", validate: "src/cli/main-validate.ts", tdfops: "src/cli/launch.ts" },
  outdir: "dist/bin",
  outExtension: { ".js": ".cjs" },
  bundle: true,
  // CommonJS, so that each command runs only the modules that it needs, and loads only the packages that it needs.
  format: "cjs",
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "__filename", "import.meta.dirname": "__dirname" },
  platform: "node",
  target: "node20",
  mainFields: ["module", "main"],
  plugins: [otherPackagesStayOutside, precompiledSchemas],
  logLevel: "warning",
});
chmodSync(COMMAND, 0o755);

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
const SAVE_CACHE = `process.argv.splice(1, 0, "tdfops");
process.execArgv = [];
const { script, cacheFile } = require(${JSON.stringify(COMMAND)});
process.on("exit", () => require("node:fs").writeFileSync(cacheFile, script.createCachedData()));`;

for (const [name, sampleCommand] of Object.entries({ main: "test", validate: "validate" })) {
  const bundle = resolve(ROOT, `dist/bin/${name}.cjs`);
  // One character beyond ASCII, which esbuild leaves in patterns and comments, would double the source in memory.
  const source = readFileSync(bundle, "utf8").replace(/[\u0080-\uffff]/g, escaped);
  writeFileSync(bundle, `(function (require, __filename) {${source}\n})`);
  // A cache holds only the functions that have run, so it is taken after a real command.
  execFileSync(process.execPath, ["--eval", SAVE_CACHE, sampleCommand, "examples/manifests"], { cwd: ROOT });
}
