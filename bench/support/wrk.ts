import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { scratch } from "./processes.ts";

export interface Call {
  readonly token: string;
  readonly body: object;
}

const scriptFor = (file: string): string => `
local requests, next = {}, 0
function init()
  for line in io.lines(${JSON.stringify(file)}) do
    local token, body = line:match("(%S+) (.*)")
    requests[#requests + 1] = wrk.format("POST", nil, { ["Content-Type"] = "application/json", ["Authorization"] = "Bearer " .. token }, body)
  end
end
function request()
  next = next % #requests + 1
  return requests[next]
end`;

/** Prepares a load that cycles through the calls. Running it gives requests a second, and fails if any request does. */
export function load(calls: readonly Call[], connections = 32): (url: string, seconds: number) => Promise<number> {
  const directory = scratch();
  const [file, script] = [join(directory, "calls"), join(directory, "load.lua")];
  writeFileSync(file, calls.map(({ token, body }) => `${token} ${JSON.stringify(body)}\n`).join(""));
  writeFileSync(script, scriptFor(file));
  return async (url, seconds) => {
    const { stdout } = await promisify(execFile)("wrk", [
      "-t1",
      `-c${connections}`,
      `-d${seconds}s`,
      "--timeout",
      "30s",
      "-s",
      script,
      url,
    ]);
    if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`some requests failed:\n${stdout}`);
    return Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)?.[1]);
  };
}

export const median = (samples: readonly number[]): number =>
  samples.toSorted((a, b) => a - b)[Math.floor(samples.length / 2)] ?? Number.NaN;
