import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { load } from "js-yaml";
import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { root } from "../support/requirements.ts";
import { embed } from "../support/server.ts";
import { github } from "./github.ts";
import { repository, teamPolicy } from "./support.ts";

const action = load(readFileSync(join(root, "action.yml"), "utf8"));

/** Runs the last step of action.yml as a runner does: inputs take their defaults, and reach bash through `env`. */
async function runAction(space, { apiUrl }, given) {
  expect(Object.keys(action.inputs)).toEqual(expect.arrayContaining(Object.keys(given)));
  const inputs = { token: "t", test: "false", ...given };
  const step = action.runs.steps.at(-1);
  const evaluated = (text) =>
    text.replace(/\$\{\{ inputs\.(\S+) }}/, (_, name) => inputs[name] ?? action.inputs[name].default ?? "");
  space.write({ event: '{"pull_request": {"number": 7}}', summary: "" });
  const env = {
    ...{ PATH: process.env.PATH, GITHUB_ACTION_PATH: root, GITHUB_WORKSPACE: space.dir, GITHUB_BASE_REF: "main" },
    ...{ GITHUB_API_URL: apiUrl, GITHUB_REPOSITORY: "o/r", GITHUB_EVENT_PATH: "event", GITHUB_STEP_SUMMARY: "summary" },
    ...Object.fromEntries(Object.entries(step.env).map(([name, text]) => [name, evaluated(text)])),
  };
  return new Promise((resolve) => {
    execFile(
      step.shell,
      ["--noprofile", "--norc", "-eo", "pipefail", "-c", step.run],
      { cwd: space.dir, env },
      (error, stdout) =>
        resolve({ code: error?.code ?? 0, stdout, summary: readFileSync(space.path("summary"), "utf8") }),
    );
  });
}

function pullRequest() {
  const space = repository({ "policy/a.yaml": teamPolicy("x") });
  space.git("update-ref", "refs/remotes/origin/main", "HEAD");
  space.write({ "policy/a.yaml": teamPolicy("y") });
  return space;
}

test.each([
  {
    readOnly: false,
    failOn: "new-access",
    code: 1,
    posted: 1,
    annotation: /^::warning file=policy\/a.yaml,line=\d+.*Access gained/m,
  },
  { readOnly: true, failOn: "", code: 0, posted: 0, annotation: /^::warning title=No comment was posted/m },
])("the action, with readOnly $readOnly", async ({ readOnly, failOn, code, posted, annotation }) => {
  const { comments, pull } = await github({ readOnly });
  expect(await runAction(pullRequest(), pull, { "fail-on": failOn })).toEqual({
    code,
    stdout: expect.stringMatching(annotation),
    summary: expect.stringContaining("Access is mixed"),
  });
  expect(comments).toHaveLength(posted);
});

test("the action plans against a target, in a comment of its own, and shows no secret", async () => {
  const [{ comments, pull }, space] = [await github(), pullRequest()];
  const { url: target } = await embed(space);
  const client = { target, owner: "team", "client-id": "opentdf" };
  const signedIn = await runAction(space, pull, { ...client, "client-secret": "secret" });
  expect(signedIn).toMatchObject({ code: 0, summary: expect.stringMatching(/Access is wider.*4 to create/s) });
  await runAction(space, pull, {});
  const refused = await runAction(space, pull, { ...client, "client-secret": "hunter2" });
  expect([refused.code, JSON.stringify([refused, comments]).includes("hunter2")]).toEqual([1, false]);
  expect(comments.map(({ body }) => body)).toEqual(
    [/There is no plan/, /Access is mixed/].map((it) => expect.stringMatching(it)),
  );
});

test.each([
  [{ strict: "ture" }, "strict must be true or false"],
  [{ base: "main", target: "http://127.0.0.1:1" }, "base and target cannot both be set"],
])("the action refuses the inputs %o", async (inputs, message) => {
  const { code, stdout } = await runAction(workspace(), (await github()).pull, inputs);
  expect([code, stdout]).toEqual([1, expect.stringMatching(new RegExp(`^::error .*${message}`))]);
});
