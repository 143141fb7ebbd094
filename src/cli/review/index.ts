import type { Command } from "commander";
import { applyCommand } from "./apply/command.ts";
import { explainCommand } from "./explain/command.ts";
import { initCommand } from "./init/command.ts";
import { planCommand } from "./plan/command.ts";
import { testCommand } from "./testing/command.ts";
import { validateCommand } from "./validate/command.ts";

export const reviewCommands = (): Command[] => [
  initCommand(),
  validateCommand(),
  testCommand(),
  planCommand(),
  applyCommand(),
  explainCommand(),
];
