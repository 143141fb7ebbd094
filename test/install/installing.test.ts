import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { createWorkspace } from "../support/cli.ts";
import { root } from "../support/requirements.ts";
import { cloneInto, INSTALL_MS, mayInstall, run, startServing } from "./support.ts";

async function packed(clone) {
  await run(clone, "npm", "ci", "--ignore-scripts");
  const name = (await run(clone, "npm", "pack", "--silent")).trim().split("\n").at(-1);
  return join(clone, name);
}

const PROGRAM = `import { startPlatform } from "tdfops";
import { compile } from "tdfops/rego";
import { AccessService } from "tdfops/wire/kas/kas_pb";

const server = await startPlatform({ store: "embedded/store.db", dev: true, listen: "127.0.0.1:0" });
const status: number = (await fetch(\`\${server.url}/healthz\`)).status;
await server.close();
console.log(JSON.stringify([status, typeof compile, AccessService.typeName]));
`;

describe.runIf(mayInstall).each([
  ["a packed tarball", packed],
  ["a git URL", (clone) => `git+${pathToFileURL(clone)}`],
])("installed from %s", (_, specifierFor) => {
  let space;
  let project;
  beforeAll(async () => {
    space = createWorkspace({
      "project/package.json": '{"type": "module"}',
      "project/notes.txt": "for alice\n",
      "project/program.ts": PROGRAM,
    });
    project = space.path("project");
    await run(project, "npm", "install", await specifierFor(await cloneInto(space)));
    space.write({ clone: null });
  }, INSTALL_MS);
  afterAll(() => space.remove());

  test("init and serve end in a decrypt", async () => {
    const tdfops = join(project, "node_modules/.bin/tdfops");
    await run(project, tdfops, "init", ".");
    const { url } = await startServing(space, project, tdfops, "serve", "--dev", "--watch", "policy");
    const as = (user, ...args) => run(project, tdfops, ...args, "--as", user, "--target", url);
    await as("alice", "encrypt", "notes.txt", "--attr", "example.com/attr/classification/value/confidential");
    expect(await as("alice", "decrypt", "notes.txt.tdf", "--out", "-")).toBe("for alice\n");
    await expect(as("bob", "decrypt", "notes.txt.tdf", "--out", "-")).rejects.toThrow(/refused|denied|forbidden/i);
  });

  test("a strictly typed program compiles against the exports, and runs", async () => {
    const nodeTypes = ["--types", "node", "--typeRoots", join(root, "node_modules/@types")];
    const flags = ["--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2023", ...nodeTypes];
    await run(project, join(root, "node_modules/.bin/tsc"), ...flags, "program.ts");
    expect(JSON.parse(await run(project, process.execPath, "program.js"))).toEqual([
      200,
      "function",
      "kas.AccessService",
    ]);
  });
});
