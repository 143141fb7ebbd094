import { generateKeyPairSync, privateDecrypt, publicEncrypt, randomBytes } from "node:crypto";
import { inTurns } from "../support/contest.ts";
import { waitsDuring } from "../support/probe.ts";
import { ms, rate, report } from "../support/report.ts";
import { loadOf, REWRAP, rewraps } from "../support/requests.ts";
import type { Subject } from "../support/subject.ts";

const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });

async function oneCoreOfRsa(seconds: number): Promise<number> {
  const wrapped = publicEncrypt(publicKey, randomBytes(32));
  let count = 0;
  for (const end = performance.now() + seconds * 1000; performance.now() < end; count++)
    privateDecrypt(privateKey, wrapped);
  return count / seconds;
}

const CASES = [
  { work: "`Rewrap`, RSA-2048", algorithm: "rsa:2048", keys: 1 },
  { work: "`Rewrap`, EC P-256", algorithm: "ec:secp256r1", keys: 1 },
  { work: "`Rewrap`, ML-KEM-768", algorithm: "mlkem:768", keys: 1 },
  { work: "Keys in rewraps of 100, RSA-2048", algorithm: "rsa:2048", keys: 100 },
];

export async function measureRewrap(subject: Subject): Promise<void> {
  const prepared = [];
  for (const { work, algorithm, keys } of CASES) {
    try {
      prepared.push({ work, keys, run: loadOf(subject, REWRAP, await rewraps(subject, algorithm, keys)) });
    } catch (error) {
      // Another server may have no key of this algorithm.
      console.log(`| ${work} | failed: ${String(error).slice(0, 120)} | | |`);
    }
  }
  const [floor = 0, ...rates] = await inTurns([oneCoreOfRsa, ...prepared.map(({ run }) => run)], {
    seconds: subject.seconds,
  });
  for (const [index, { work, keys }] of prepared.entries()) {
    const ours = (rates[index] ?? 0) * keys;
    report({ work, result: rate(ours), floor: `one core's RSA, ${rate(floor)}`, ratio: ours / floor });
  }
  const [rsa] = prepared;
  if (!rsa || Number.isNaN(rates[0])) return;
  const { median, worst, idle } = await waitsDuring(subject, () => rsa.run(3));
  const result = `${ms(median)}, at worst ${ms(worst)}`;
  report({
    work: "A decision while RSA rewraps saturate",
    result,
    floor: `idle, ${ms(idle)}`,
    ratio: median / idle,
  });
}
