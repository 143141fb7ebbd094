import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, cpSync, symlinkSync } from "node:fs";
import { delimiter, dirname } from "node:path";
import { expect } from "vitest";
import { MAIN, workspace } from "../support/cli.ts";
import { root } from "../support/requirements.ts";
import { eventually } from "../support/server.ts";

const DEFAULT_ADDRESS = "127.0.0.1:8080";
/** Any URL that is neither on loopback nor an FQN. */
const OUTSIDE_URL = /\w+:\/\/(?!(?:\w+@)?127\.0\.0\.1:|example\.com\/(?:attr|obl|reg_res)\/)\S+/;

/** What a built clone holds, as far as a reader uses it. */
function freshClone() {
  const clone = workspace();
  for (const name of ["examples", "charts", "package.json"])
    cpSync(`${root}/${name}`, clone.path(name), { recursive: true });
  const git = (...args) => execFileSync("git", args, { cwd: clone.dir, env: { PATH: process.env.PATH } });
  git("init", "--quiet", "--initial-branch=main");
  git("add", "examples");
  git("-c", "user.name=Test", "-c", "user.email=test@example.com", "commit", "--message=Start");
  for (const name of ["dist", "node_modules"]) symlinkSync(`${root}/${name}`, clone.path(name));
  return clone;
}

/**
 * A reader's shell at the top of a fresh clone, with `tdfops` on the PATH. Variables and aliases last from one command to
 * the next. Servers listen on a free port, and commands that name the default address are sent there.
 */
export function openTerminal() {
  const clone = freshClone();
  const home = workspace({ "bin/tdfops": `#!/bin/sh\nexec node "${MAIN}" "$@"\n`, state: "" });
  chmodSync(home.path("bin/tdfops"), 0o755);
  const env = {
    HOME: home.dir,
    TMPDIR: home.dir,
    PATH: [home.path("bin"), dirname(process.execPath), process.env.PATH].join(delimiter),
    TDFOPS_LISTEN: "127.0.0.1:0",
  };
  const standIns = [["0.0.0.0:8080", "127.0.0.1:0"]];
  let serverAddress;

  const localize = (text) => standIns.reduce((result, [name, standIn]) => result.replaceAll(name, standIn), text);

  function onLoopback(written) {
    const command = localize(written).replace(
      /tdfops (?:encrypt|decrypt|rekey)/g,
      `$& --target "\${TDFOPS_TARGET:-http://${DEFAULT_ADDRESS}}"`,
    );
    const needsCluster = /kubectl|helm|--kubernetes/.test(command) && !env.KUBECONFIG;
    const outside = needsCluster ? "a cluster" : OUTSIDE_URL.exec(command)?.[0];
    if (outside) throw new Error(`${written}\nneeds a stand-in for ${outside}: see surroundings.ts`);
    if (command.includes(DEFAULT_ADDRESS) && !serverAddress) throw new Error(`${written}\nneeds a running server`);
    return command.replaceAll(DEFAULT_ADDRESS, serverAddress);
  }

  function spawnShell(...lines) {
    const script = ["exec 2>&1", "source ~/state", "set -aeo pipefail", "shopt -s expand_aliases", ...lines].join("\n");
    const child = spawn("bash", ["-c", script], { cwd: clone.dir, env, stdio: ["ignore", "pipe", "ignore"] });
    let output = "";
    child.stdout.setEncoding("utf8").on("data", (text) => {
      output += text;
    });
    return { child, output: () => output, done: once(child, "close").then(([code]) => ({ code, output })) };
  }

  return {
    clone,
    home,
    env,
    /** From now on, commands and files get the stand-in in place of this name. */
    substitute: (name, standIn) => standIns.push([name, standIn]),
    save: (name, text) => clone.write({ [name]: localize(text) }),
    /** Gives the exit code, and both output streams as one. */
    run: (command) => spawnShell(onLoopback(command), "{ export -p; alias -p; } > ~/state").done,
    /** Leaves a server or a controller running, once it has made its first pass without an error. */
    async start(command) {
      const { child, output, done } = spawnShell(`exec ${onLoopback(command)}`);
      home.beforeRemoval(() => child.kill("SIGKILL") && done);
      const started = /\bsync\b/.test(command) ? /"msg":"(?:applied|in sync)"|"level":"error"/ : /"msg":"serving"/;
      await eventually(() => child.exitCode !== null || expect(output(), command).toMatch(started), 90_000);
      expect(output(), command).toMatch(started);
      expect(output(), command).not.toContain('"level":"error"');
      serverAddress = /"url":"http:\/\/([^"]+)".*"serving"/.exec(output())?.[1] ?? serverAddress;
    },
  };
}
