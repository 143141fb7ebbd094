import fc from "fast-check";
import { expect, test } from "vitest";
import { planSource } from "../../src/core/plan-source.ts";
import { Snapshot } from "../../src/model/snapshot.ts";
import { annotated, attribute, mapping, namespace, sourceOf } from "../support/manifests.ts";

const planOn = (snapshot, documents) => planSource(sourceOf(namespace(), documents), snapshot, { owner: "default" });
const pair = (name) => [attribute(name, "ANY_OF", ["x"]), mapping(name, `${name}/x`, "staff")];
const renamed = (name, from) => pair(name).map((document) => annotated(document, "renamed-from", from));
const idsOf = (snapshot, name) => [
  snapshot.get("Attribute", `https://example.com/attr/${name}`).id,
  snapshot.get("AttributeValue", `https://example.com/attr/${name}/value/x`).id,
  snapshot.get("SubjectMapping", name).id,
];

test("a name that a rename gives up can be taken at once, in whatever order the documents come", () => {
  const { after: before } = planOn(Snapshot.empty, [...pair("a"), ...pair("b")]);
  const next = [...pair("a"), ...renamed("b", "a"), ...renamed("c", "b")];
  fc.assert(
    fc.property(fc.shuffledSubarray(next, { minLength: next.length }), (documents) => {
      const { after } = planOn(before, documents);
      expect([idsOf(after, "b"), idsOf(after, "c")]).toEqual([idsOf(before, "a"), idsOf(before, "b")]);
      expect(new Set(["a", "b", "c"].flatMap((name) => idsOf(after, name))).size).toBe(9);
      expect(planOn(after, documents).changes).toEqual([]);
    }),
    { seed: 3, numRuns: 30 },
  );
});

const warningsOn = (snapshot, documents) =>
  planOn(snapshot, documents).diagnostics.map(({ code, message, hint }) => `${code}: ${message}; ${hint}`);

test("a rename onto a pruned name warns that the old object comes back, with its files", () => {
  const { after: pruned } = planOn(planOn(Snapshot.empty, [...pair("a"), ...pair("b")]).after, pair("a"));
  expect(warningsOn(pruned, renamed("b", "a"))).toEqual([
    expect.stringMatching(/^not-renamed: .*attr\/a" is removed, not renamed.*attr\/b" comes back.*readable again/),
  ]);
  expect(warningsOn(planOn(pruned, renamed("b", "a")).after, renamed("b", "a"))).toEqual([]);
});

test("a rename onto a name in use, or from a misspelt one, warns; one that works does not", () => {
  const team = (name, from) => annotated(attribute(name, "ANY_OF", ["x"]), "renamed-from", from);
  const { after } = planOn(Snapshot.empty, [team("squad", "older"), team("crew", "older")]);
  expect(
    [team("crew", "squad"), team("unit", "sqad"), team("unit", "squad")].map((it) => warningsOn(after, [it])),
  ).toEqual([
    [expect.stringContaining('attr/crew" already exists')],
    [expect.stringMatching(/is created, not renamed.*did you mean "squad"/)],
    [],
  ]);
});
