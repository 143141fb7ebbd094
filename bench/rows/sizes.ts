import { inTurns } from "../support/contest.ts";
import { rate, report } from "../support/report.ts";
import { AUTHORIZATION, decisions, loadOf } from "../support/requests.ts";
import { localSubject } from "../support/subject.ts";

const SMALL = 100;

/** One pair of servers at a time: an idle server with a large heap collects it, and would slow the others' turns. */
export async function measureSizes(): Promise<void> {
  for (const values of [10_000, 100_000]) {
    const pair = [await localSubject(SMALL), await localSubject(values)];
    const loads = pair.map((subject) => loadOf(subject, `${AUTHORIZATION}/GetDecision`, decisions(subject)));
    const [small = 0, large = 0] = await inTurns(loads, { rounds: 7 });
    await Promise.all(pair.map(({ stop }) => stop()));
    const work = `\`GetDecision\`, ${values.toLocaleString("en-US")} values`;
    report({ work, result: rate(large), floor: `${SMALL} values, ${rate(small)}`, ratio: large / small });
  }
}
