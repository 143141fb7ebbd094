import { Command, InvalidArgumentError, Option } from "commander";
import { parseMoment, TIME_RULE } from "../../model/time.ts";
import { formatOption, parseCount, storeOption } from "../settings.ts";

export interface HistoryFlags {
  readonly store: string;
  readonly limit: number;
  readonly before?: number;
  readonly format: "text" | "json";
}

export const historyCommand = (): Command =>
  new Command("history")
    .description("list who changed what, newest first, or show one revision as a plan")
    .argument("[revision]", "a revision's number", parseCount)
    .addOption(storeOption())
    .option("--limit <n>", "how many revisions to list", parseCount, 20)
    .option("--before <revision>", "list only older revisions", parseCount)
    .addOption(formatOption())
    .addHelpText("after", "\nExamples:\n  tdfops history\n  tdfops history 12")
    .action(async (number: number | undefined, flags: HistoryFlags) => {
      const { listRevisions, showRevision } = await import("./run.ts");
      await (number === undefined ? listRevisions(flags) : showRevision(number, flags));
    });

export const atOption = (): Option =>
  new Option("--at <revision|time>", "ask the store's policy as it was then").argParser((text) => {
    const moment = parseMoment(text);
    if (moment === undefined) throw new InvalidArgumentError(`It must be a revision's number, or ${TIME_RULE}.`);
    return moment;
  });
