import { Command, Option } from "commander";
import type { PlanOptions } from "../../../plan/plan.ts";
import { type InputFlags, noteUnread, PATHS_HELP, withInputFlags } from "../../manifest-input.ts";
import { type StockFlags, stockOptions, type TargetFlags, withTargetFlags } from "../../remote/flags.ts";
import { ownerOption } from "../../settings.ts";

export interface PlanningFlags extends PlanOptions, InputFlags, TargetFlags, StockFlags {}

const formats = ["text", "json", "markdown", "github"] as const;
export type PlanFormat = (typeof formats)[number];

export interface PlanFlags extends PlanningFlags {
  readonly format: PlanFormat;
  readonly base?: string;
  readonly out?: string;
  readonly personas?: string;
  readonly failOn?: "new-access";
  readonly allowMassPrune?: boolean;
  readonly detailedExitcode?: boolean;
}

/** The flags that decide what a plan holds, which `plan` and `apply` share. */
export const withPlanningFlags = (command: Command): Command =>
  stockOptions()
    .reduce((it, option) => it.addOption(option), withTargetFlags(withInputFlags(command)))
    .addOption(ownerOption())
    .option("--adopt", "take over objects that were made through the API")
    .option("--no-prune", "remove nothing: the manifests are only part of what the owner has");

export const planCommand = (): Command =>
  withPlanningFlags(new Command("plan"))
    .description("show what applying manifests would change, and who would gain or lose access")
    .argument("<path...>", PATHS_HELP)
    .addOption(new Option("--format <format>", "how to write the plan").choices(formats).default("text"))
    .addOption(
      new Option("--base <gitref>", "compare with the same paths at this git ref, and not with a store").conflicts(
        "out",
      ),
    )
    .option("--out <file>", "save the plan, for apply --plan")
    .option("--personas <file>", "add a before-and-after table for these named sets of claims")
    .addOption(
      new Option("--fail-on <gate>", "exit with 3 if anyone may gain access, or custody changes").choices([
        "new-access",
      ]),
    )
    .option("--detailed-exitcode", "exit with 2 if there are changes")
    .option("--allow-mass-prune", "do not warn that applying needs this flag")
    .addHelpText(
      "after",
      "\nExamples:\n  tdfops plan policy/ --base origin/main --fail-on new-access\n  tdfops plan policy/ --store /var/lib/tdfops/store.db --out policy.plan",
    )
    .action(async (paths: string[], flags: PlanFlags, command: Command) => {
      if (flags.base !== undefined) noteUnread(command, "--base compares with git");
      await (await import("./run.ts")).runPlan(paths, flags);
    });
