import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { marked } from "marked";
import { root } from "../support/requirements.ts";

function readPage(path) {
  const tokens = [];
  marked.walkTokens(marked.lexer(readFileSync(join(root, path), "utf8")), (token) => void tokens.push(token));
  return { path, tokens, all: (...types) => tokens.filter(({ type }) => types.includes(type)) };
}

const manual = readdirSync(join(root, "docs")).filter((name) => name.endsWith(".md"));

/** The README and every page of the manual, each with its Markdown tokens in reading order. */
export const pages = ["README.md", ...manual.map((name) => `docs/${name}`)].map(readPage);

/** An example whose first line is a comment such as `# hsm.yaml` is a file that the reader saves under that name. */
export const fileNameOf = (block) => /^(?:#|\/\/) ([\w/-]+\.\w+)\n/.exec(block.text)?.[1];

/** The lines of a script, where a backslash joins one to the next. */
export const commandsIn = (script) => script.split(/(?<!\\)\n/).filter((line) => line.trim() !== "");

/** The commands of a block. In a `console` block each follows a `$`, and has the `output` that is shown below it. */
export function stepsOf({ lang, text }) {
  if (lang === "sh") return commandsIn(text).map((command) => ({ command }));
  if (lang !== "console") return [];
  const [, ...steps] = `${text}\n`.split(/^\$ /m);
  return steps.map((step) => ({ .../^(?<command>(?:.*\\\n)*.*)\n(?<output>[\s\S]*)$/.exec(step).groups }));
}

export const commandsOn = (page) => page.all("code").flatMap((block) => stepsOf(block).map(({ command }) => command));
