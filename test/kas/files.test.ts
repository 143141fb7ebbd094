import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { createWorkspace } from "../support/cli.ts";
import { fqn } from "../support/manifests.ts";
import { available } from "../support/requirements.ts";
import { serve } from "../support/server.ts";

const CONFIDENTIAL = fqn("classification/confidential");
/** Three segments, the last one short. */
const plaintext = randomBytes(5_000_000);

let space;
let api;
const as = (user, ...args) => space.run([...args, "--as", user, "--target", api.url]);
const contentOf = (name) => readFileSync(space.path(name));

beforeAll(async () => {
  space = createWorkspace({ "report.bin": plaintext });
  space.copyExamples();
  api = await serve(space, ["--watch", "policy"]);
  expect(await as("dave", "encrypt", "report.bin", "--attr", CONFIDENTIAL)).toMatchObject({ code: 0 });
});
afterAll(() => space.remove());

test("an entitled user gets the file back, and another gets nothing", async () => {
  expect(await as("alice", "decrypt", "report.bin.tdf", "--out", "alice.bin")).toMatchObject({ code: 0 });
  expect(contentOf("alice.bin").equals(plaintext)).toBe(true);
  expect(await as("bob", "decrypt", "report.bin.tdf")).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("access denied"),
  });
});

test("encrypting refuses readers whom nobody can be, and warns when a mistyped FILE left it with no input", async () => {
  for (const [reader, fault] of [
    ["", "an empty name"],
    ["a@example.com,b@example.com", "holds several"],
  ]) {
    const refused = await as("dave", "encrypt", "report.bin", "--dissem", reader, "--out", "unreadable.tdf");
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining(fault) });
  }
  const args = ["encrypt", "--dissem", "alice", "reprot.bin", "--out", "slip.tdf", "--as", "dave", "--target", api.url];
  expect((await space.run(args)).stderr).toContain("standard input, which was empty");
  expect(await space.run(args, { input: "text" })).toMatchObject({ code: 0, stderr: "" });
});

test("a file whose last segment was altered gives an error and leaves no output", async () => {
  const altered = contentOf("report.bin.tdf");
  altered[4_900_000] ^= 1;
  space.write({ "out/altered.tdf": altered });
  expect(await as("alice", "decrypt", "out/altered.tdf", "--out", "out/plain.bin")).toMatchObject({ code: 1 });
  expect(readdirSync(space.path("out"))).toEqual(["altered.tdf"]);
});

test("a misspelt attribute is refused when encrypting, so that no file is lost to a typo", async () => {
  const { code, stderr } = await as(
    "alice",
    "encrypt",
    "report.bin",
    "--out",
    "typo.tdf",
    "--attr",
    fqn("classification/secert"),
  );
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining("secert") });
});

const python = process.env.TDFOPS_TEST_PYTHON;

describe.runIf(available("otdf-python (TDFOPS_TEST_PYTHON)", Boolean(python)))("otdf-python, unchanged", () => {
  const client = (...args) =>
    promisify(execFile)(python, [join(import.meta.dirname, "otdf_client.py"), api.url, ...args], { cwd: space.dir });

  test("decrypts our file through our KAS, for the entitled only", async () => {
    await client("alice", "decrypt", "report.bin.tdf", "python.bin");
    expect(contentOf("python.bin").equals(plaintext)).toBe(true);
    await expect(client("bob", "decrypt", "report.bin.tdf", "denied.bin")).rejects.toThrow(/forbidden/);
  });

  test("writes files that we decrypt, for the entitled only", async () => {
    await client("bob", "encrypt", "report.bin", "python.tdf", CONFIDENTIAL);
    expect(await as("alice", "decrypt", "python.tdf", "--out", "ours.bin")).toMatchObject({ code: 0 });
    expect(contentOf("ours.bin").equals(plaintext)).toBe(true);
    expect(await as("bob", "decrypt", "python.tdf")).toMatchObject({ code: 1 });
  });
});
