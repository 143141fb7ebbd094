import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import packageJson from "../../package.json" with { type: "json" };
import { createProgram } from "../../src/cli/program.ts";
import { root } from "../support/requirements.ts";
import { commandsIn, commandsOn, pages } from "./pages.ts";

// What cannot be run, such as a flag in a sentence, must at least exist.

const withSubcommands = (command) => [command, ...command.commands.flatMap(withSubcommands)];
const flagsOf = (command) => withSubcommands(command).flatMap(({ options }) => options.map(({ long }) => long));
const spansOn = (page) => page.all("codespan").map(({ text }) => text);

/** For a span such as `tdfops keys list`, `apply --adopt` or `--store FILE`: the words that the program does not know. */
function unknownWordsIn(span, program) {
  const words = span.replace(/^tdfops /, "").split(/[\s[\]=]+/);
  let command = program;
  for (const word of words) {
    if (command.commands.length === 0 || word.startsWith("--")) break;
    command = command.commands.find((subcommand) => subcommand.name() === word);
    if (!command) return span.startsWith("tdfops ") ? [word] : [];
  }
  return words.filter((word) => /^--\w/.test(word) && ![...flagsOf(command), "--help"].includes(word));
}

/** The flags on the other page are the benchmark's. */
const pagesOnTheProgram = pages.filter(({ path }) => path !== "docs/performance.md");

test.each(pagesOnTheProgram)("the commands and flags that $path mentions exist", (page) => {
  const program = createProgram();
  expect(spansOn(page).filter((span) => unknownWordsIn(span, program).length > 0)).toEqual([]);
});

test.each(pages)("the files and npm scripts that $path mentions exist", (page) => {
  const text = [...spansOn(page), ...commandsOn(page)].join("\n");
  const paths = text.match(/(?<!\S)(?:\.ci|bench|charts|examples|schemas|scripts|src|test)\/[\w./-]*/g) ?? [];
  expect(paths.filter((path) => !existsSync(join(root, path)))).toEqual([]);
  const scripts = text.match(/(?<=npm run )[\w:-]+/g) ?? [];
  expect(Object.keys(packageJson.scripts)).toEqual(expect.arrayContaining(scripts));
});

/** The arguments of `tdfops` in a line of shell, up to a pipe or a redirection. */
function argumentsIn(line) {
  const words = line.match(/'[^']*'|"[^"]*"|[^\s\\]+/g).map((word) => word.replace(/^(["'])(.*)\1$/, "$2"));
  const rest = words.slice(words.indexOf("tdfops") + 1);
  const end = rest.findIndex((word) => /^[|<>#]/.test(word));
  return end === -1 ? rest : rest.slice(0, end);
}

test("each example in the command line's help is accepted by its parser", async () => {
  const helps = pages.find(({ path }) => path === "docs/command-line.md").all("code");
  const examples = helps.flatMap(({ text }) => commandsIn(text.split(/^Examples?:\n/m)[1]?.split("\n\n")[0] ?? ""));
  expect(examples.length).toBeGreaterThan(20);
  for (const example of examples) {
    const program = createProgram();
    let reached = false;
    for (const command of withSubcommands(program).filter(({ commands }) => commands.length === 0)) {
      command.action(() => {
        reached = true;
      });
    }
    for (const [, name, value] of example.matchAll(/(TDFOPS_\w+)=(\S+)/g)) vi.stubEnv(name, value);
    await program.parseAsync(argumentsIn(example), { from: "user" }).finally(vi.unstubAllEnvs);
    expect(reached, example).toBe(true);
  }
});
