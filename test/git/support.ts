import { execFileSync } from "node:child_process";
import { readStatusReport } from "../../src/controller/report.ts";
import { GitSource } from "../../src/sources/git/git-source.ts";
import { Pushes } from "../../src/sources/git/pushes.ts";
import { workspace } from "../support/cli.ts";
import { attribute, fqn, mapping, namespace, yaml } from "../support/manifests.ts";
import { available } from "../support/requirements.ts";
import { embed, eventually } from "../support/server.ts";

export const sshd = process.env.TDFOPS_TEST_SSHD;
export const hasTools = available("OpenSSH and openssl (.ci/setup/git.sh)", sshd);

const environment = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_AUTHOR_NAME: "Test",
  GIT_AUTHOR_EMAIL: "test@example.com",
  GIT_COMMITTER_NAME: "Test",
  GIT_COMMITTER_EMAIL: "test@example.com",
};

/** A policy under which one group reads. */
export const policyFor = (group) => ({
  "policy/all.yaml": yaml(
    namespace(),
    attribute("level", "ANY_OF", ["secret"]),
    mapping("readers", "level/secret", group),
  ),
});

export const mayRead = async (server, group) =>
  (await server.decide({ groups: [group] }, fqn("level/secret"))) === "PERMIT";

export function repository() {
  const space = workspace();
  const git = (...args) =>
    execFileSync("git", args, { cwd: space.dir, env: environment, encoding: "utf8", stdio: "pipe" }).trim();
  git("init", "--initial-branch=main");
  /** Answers the new commit. */
  function commit(files = {}, ...args) {
    space.write(files);
    git("add", "--all");
    git("commit", "--allow-empty", "--message=Change", ...args);
    return git("rev-parse", "HEAD");
  }
  return { ...space, git, commit };
}

/** A server in this process that follows a repository. */
export async function follow(space, { secret = undefined, ...options }) {
  const pushes = secret && new Pushes(space.path(".tdfops/store.db"), "default");
  const source = new GitSource({ path: "policy", intervalMs: 200, pushes, ...options });
  const webhook = secret && { secret: () => secret, onPush: () => pushes.record() };
  const server = await embed(space, { controller: { source, owner: "default" }, webhook });
  const status = async () => (await readStatusReport(server.platform.store)).owners[0].controller;
  return { ...server, status, reaches: (check) => eventually(async () => check(await status())) };
}
