import { inTurns } from "../support/contest.ts";
import { groupOf } from "../support/policy.ts";
import { startBareServer } from "../support/processes.ts";
import { rate, report } from "../support/report.ts";
import { AUTHORIZATION, decisionOn, decisions, entityIn, loadOf, resourceOf, scattered } from "../support/requests.ts";
import { post, type Subject } from "../support/subject.ts";

const DECIDE = `${AUTHORIZATION}/GetDecision`;

export async function measureDecisions(subject: Subject): Promise<void> {
  const sample = JSON.stringify(await post(subject, DECIDE, decisionOn(0, groupOf(0))));
  if (!sample.includes("DECISION_PERMIT"))
    throw new Error(`the server does not hold the benchmark's policy: ${sample}`);

  const inThreeGroups = (number: number): object =>
    entityIn(...[0, 1, 2].map((step) => groupOf(scattered(number + step, subject))));
  const entitlements = Array.from({ length: 2000 }, (_, number) => ({ entityIdentifier: inThreeGroups(number) }));
  const wide = Array.from({ length: 10 }, (_, number) => ({
    entityIdentifier: inThreeGroups(number),
    action: { name: "read" },
    resources: Array.from({ length: 1000 }, (_, index) => resourceOf(scattered(number * 1000 + index, subject))),
  }));

  const bare = await startBareServer();
  const [floor = 0, listing = 0, many = 0, single = 0] = await inTurns(
    [
      loadOf(subject, DECIDE, decisions(subject), bare.url),
      loadOf(subject, `${AUTHORIZATION}/GetEntitlements`, entitlements),
      loadOf(subject, `${AUTHORIZATION}/GetDecisionMultiResource`, wide),
      loadOf(subject, DECIDE, decisions(subject)),
    ],
    { seconds: subject.seconds },
  );
  await bare.stop();

  report({ work: "`GetDecision`", result: rate(single), floor: `bare server, ${rate(floor)}`, ratio: single / floor });
  const beside = `\`GetDecision\`, ${rate(single)}`;
  report({ work: "`GetEntitlements`", result: rate(listing), floor: beside, ratio: listing / single });
  report({ work: "One decision on 1,000 resources", result: rate(many), floor: beside, ratio: many / single });
}
