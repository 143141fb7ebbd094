import type { Command } from "commander";
import { auditCommand } from "./audit/index.ts";
import { exportCommand } from "./export/command.ts";
import { decryptCommand } from "./files/decrypt.ts";
import { encryptCommand } from "./files/encrypt.ts";
import { rekeyCommand } from "./files/rekey.ts";
import { historyCommand } from "./history/command.ts";
import { keyCommands } from "./keys/index.ts";
import { kubernetesCommands } from "./kubernetes/index.ts";
import { migrateCommands } from "./migrate/index.ts";
import { programOf } from "./program-of.ts";
import { evaluateCommand } from "./rego/evaluate.ts";
import { syncCommand } from "./remote/sync.ts";
import { reviewCommands } from "./review/index.ts";
import { serveCommand } from "./serve/command.ts";
import { approveCommand, statusCommand } from "./status/command.ts";
import { storeCommands } from "./store/index.ts";

/** Each command's file holds its flags, and imports its work only when it runs, so that the others start quickly. */
export const createProgram = (): Command =>
  programOf({
    "Policy:": [...reviewCommands(), evaluateCommand(), exportCommand(), ...migrateCommands()],
    "Running:": [
      serveCommand(),
      syncCommand(),
      statusCommand(),
      approveCommand(),
      historyCommand(),
      auditCommand(),
      ...keyCommands(),
      ...storeCommands(),
      ...kubernetesCommands(),
    ],
    "Files:": [encryptCommand(), decryptCommand(), rekeyCommand()],
  });
