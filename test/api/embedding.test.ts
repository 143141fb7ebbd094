import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/requirements.ts";

const textOf = (path) => readFileSync(join(root, path), "utf8");
const manual = textOf("docs/embedding.md");

const PROMISED = {
  tdfops: {
    values: "TdfopsError startPlatform",
    types:
      "Decision DecisionRequest DenialReason EmbeddedPlatform EmbeddingOptions Entity ErrorCode Middleware Resource",
  },
  "tdfops/rego": {
    values: "Budget RegoError compile prepareValue",
    types: "CompileOptions Json Limits ModuleInfo Prepared Program QueryOptions RegoErrorCode",
  },
};
const { exports: entries } = JSON.parse(textOf("package.json"));

test("the package has no entry point but those that it promises", () => {
  expect(Object.keys(entries).filter((path) => entries[path])).toEqual([
    ".",
    "./rego",
    "./wire/*",
    "./schemas/*",
    "./package.json",
  ]);
});

test.each(Object.entries(PROMISED))("%s exports these names, and the manual lists each", async (name, promised) => {
  const file = entries[name.replace("tdfops", ".")];
  const all = `${promised.values} ${promised.types}`.split(" ").sort();
  expect(Object.keys(await import(join(root, file))).sort()).toEqual(promised.values.split(" "));

  const declarations = textOf(file.replace(/\.js$/, ".d.ts")).replace(/\/\/.*|\btype\b|from ".*"/g, "");
  expect(declarations.match(/\b(?!export\b)\w+|\*/g).sort()).toEqual(all);

  const row = manual.split("\n").find((line) => line.startsWith(`| \`${name}\` |`));
  expect(all.filter((exported) => !row.includes(`\`${exported}\``))).toEqual([]);
});
