import { expect, test } from "vitest";
import { fqnsOf } from "../../src/decide/names.ts";
import { spell } from "../../src/plan/access/phrase.ts";
import { attribute, fqn, inGroup, manifest, mapping } from "../support/manifests.ts";
import { condition, decisionsOn, grant, impactBetween, policyOf } from "./support.ts";

const team = (rule = "ANY_OF", values = ["a", "b"]) => attribute("team", rule, values);
const open = (values) => attribute("team", "ANY_OF", values, { allowTraversal: true });
const when = (...conditions) => [team(), grant("m", "team/a", ...conditions.map((it) => condition(...it.split(" "))))];
const both = [mapping("ma", "team/a", "x"), mapping("mb", "team/b", "y")];
const shared = (...groups) => [
  team(),
  manifest("SubjectConditionSet", "s", { conditions: inGroup(...groups) }),
  mapping("m", "team/a", "", { conditions: undefined, conditionSet: "s" }),
];
const dynamic = (operator, conditions = undefined) => [
  team("ALL_OF", []),
  manifest("DynamicValueMapping", "d", {
    attribute: fqn("team"),
    selector: ".t",
    operator,
    actions: ["read"],
    conditions,
  }),
];
const binding = { action: "read", attributeValue: fqn("team/a") };
const watermark = (clientId = undefined) =>
  manifest("Obligation", "drm", {
    namespace: "example.com",
    values: [{ value: "mark", triggers: [{ ...binding, clientId }] }],
  });
const app = manifest("RegisteredResource", "app", {
  namespace: "example.com",
  values: [{ value: "v", bindings: [binding] }],
});

test.each([
  ["a value added to IN", when(".g[] IN x"), when(".g[] IN x y"), "wider"],
  ["a value added to NOT_IN", when(".g[] NOT_IN x"), when(".g[] NOT_IN x y"), "narrower"],
  ["IN to IN_CONTAINS", when(".g IN x"), when(".g IN_CONTAINS x"), "wider"],
  ["a part that another covers", when(".g IN_CONTAINS x"), when(".g IN_CONTAINS x xy"), "equivalent"],
  ["[0] to []", when(".g[0] IN x"), when(".g[] IN x"), "wider"],
  ["a needless refusal on one value", when(".g IN x"), when(".g IN x", ".g NOT_IN y"), "equivalent"],
  ["the same refusal on a list", when(".g[] IN x"), when(".g[] IN x", ".g[] NOT_IN y"), "narrower"],
  ["brackets added", when(".g IN x"), when(".g[] IN x"), "mixed"],
  ["moving conditions to a set", when(".groups[] IN x"), shared("x"), "equivalent"],
  ["editing a set", shared("x"), shared("x", "y"), "wider"],
  [
    "splitting a mapping",
    when(".groups[] IN x y"),
    [team(), mapping("p", "team/a", "x"), mapping("q", "team/a", "y")],
    "equivalent",
  ],
  ["a new value that nobody can read", [team(), both], [team("ANY_OF", ["a", "b", "c"]), both], "equivalent"],
  ["the same, where files may carry it already", [open(["a", "b"]), both], [open(["a", "b", "c"]), both], "wider"],
  ["a new value inside a hierarchy", [team("HIERARCHY"), both], [team("HIERARCHY", ["a", "c", "b"]), both], "wider"],
  ["reordering a hierarchy", [team("HIERARCHY"), both], [team("HIERARCHY", ["b", "a"]), both], "mixed"],
  ["reordering another rule", [team(), both], [team("ANY_OF", ["b", "a"]), both], "equivalent"],
  ["ALL_OF to ANY_OF", [team("ALL_OF"), both], [team(), both], "wider"],
  ["a dynamic mapping that contains", dynamic("IN"), dynamic("IN_CONTAINS"), "wider"],
  [
    "a dynamic mapping on one undeclared name",
    dynamic("IN", [condition(".t", "NOT_IN", "zeus")]),
    dynamic("IN"),
    "wider",
  ],
  ["an obligation added", [team(), both], [team(), both, watermark()], "narrower"],
  ["an obligation kept for one client only", [team(), both, watermark()], [team(), both, watermark("web")], "wider"],
  ["a registered resource", [team(), both], [team(), both, app], "wider"],
  ["a witness beyond the limits", when(".g[0] IN x"), when(".g[900000] IN x"), "unknown"],
  [
    "a witness that no token could hold",
    [team()],
    when(...Array.from({ length: 600 }, (_, at) => `.${"s".repeat(4000)}[] IN v${at}`)),
    "unknown",
  ],
])("%s", (_, before, after, verdict) => {
  const impact = impactBetween(before.flat(), after.flat());
  expect(impact.verdict).toBe(verdict);
  for (const flip of impact.gained.listed) expect(decisionsOn(impact.plan, flip)).toEqual([false, true]);
  for (const flip of impact.lost.listed) expect(decisionsOn(impact.plan, flip)).toEqual([true, false]);
});

test("a rule change shows on a pair of values, and says who", () => {
  const [flip, ...others] = impactBetween([team("ALL_OF"), ...both], [team(), ...both]).gained.listed;
  expect([fqnsOf(flip.resource), others]).toEqual([[fqn("team/a"), fqn("team/b")], []]);
  expect(flip.who.map((it) => spell(it))).toContain('anyone whose .groups[] has "x", if not entitled to team/b');
  expect(flip.causes.map(({ kind }) => kind)).toEqual(["Attribute"]);
});

test("a dropped condition is named as what the gainers lack", () => {
  const [flip] = impactBetween(when(".g[] IN x", ".amr[] IN mfa"), when(".g[] IN x")).gained.listed;
  expect(flip.who.map((it) => spell(it))).toEqual(['anyone whose .g[] has "x" and .amr[] does not have "mfa"']);
});

test("a value that comes back reopens old files, even if nobody can read it alone", () => {
  const whole = [team(), both[0]];
  const pruned = policyOf([team("ANY_OF", ["a"]), both[0]], policyOf(whole));
  const { gained } = impactBetween(pruned, whole);
  expect(gained.listed.map(({ resource }) => fqnsOf(resource))).toEqual([[fqn("team/a"), fqn("team/b")]]);
});
