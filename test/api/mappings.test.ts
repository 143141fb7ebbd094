import { expect, test } from "vitest";
import { apiWithLevels, conditionGroup, forGroup, labelled } from "./support.ts";

const names = (actions = []) => actions.map(({ name }) => name).sort();

test("each namespace has its own standard actions, which cannot change", async () => {
  const { api, namespace } = await apiWithLevels();
  const global = await api.one("GetAction", { name: "READ" });
  const own = await api.one("GetAction", { name: "read", namespaceFqn: namespace.fqn });
  expect(own.id).not.toBe(global.id);
  expect(await api.one("GetAction", { id: own.id })).toEqual(own);
  const custom = await api.one("CreateAction", { name: "Print", namespaceId: namespace.id });
  const listed = await api.rpc("ListActions", { namespaceId: namespace.id });
  expect([names(listed.actionsStandard), names(listed.actionsCustom)]).toEqual([
    ["create", "delete", "read", "update"],
    ["print"],
  ]);
  expect((await api.rpc("ListActions")).pagination.total).toBe(9);
  for (const [name, request] of [
    ["CreateAction", { name: "Read" }],
    ["UpdateAction", { id: custom.id, name: "read" }],
    ["UpdateAction", { id: own.id, name: "peek" }],
    ["DeleteAction", { id: global.id }],
  ]) {
    expect(await api.refusal(name, request)).toMatch(/^invalid_argument: intended action would violate a restriction/);
  }
});

test("a mapping shares its namespace with its actions, condition set and value", async () => {
  const { api, namespace, high } = await apiWithLevels();
  const other = await api.namespace("example.org");
  const globalSet = await api.one("CreateSubjectConditionSet", { subjectConditionSet: forGroup("a") });
  const globalRead = await api.one("GetAction", { name: "read" });
  const good = {
    attributeValueId: high.id,
    namespaceId: namespace.id,
    actions: [{ name: "print" }],
    newSubjectConditionSet: forGroup("a"),
  };
  for (const [change, field] of [
    [{ namespaceId: other.id }, "attribute_value_id"],
    [{ actions: [{ id: globalRead.id }] }, "actions[0]"],
    [{ existingSubjectConditionSetId: globalSet.id }, "existing_subject_condition_set_id"],
  ]) {
    expect(await api.refusal("CreateSubjectMapping", { ...good, ...change })).toContain(
      `invalid_argument: ${field}: namespace mismatch`,
    );
  }
  expect(await api.refusal("CreateSubjectMapping", { ...good, newSubjectConditionSet: undefined })).toMatch(
    /^invalid_argument/,
  );
  expect(await api.refusal("CreateSubjectMapping", { ...good, actions: [{ name: "a/b" }] })).toMatch(
    /actions\[0\].name/,
  );
  const { actions } = await api.one("CreateSubjectMapping", good);
  expect(await api.one("GetAction", { name: "print", namespaceId: namespace.id })).toEqual(actions[0]);
});

test("a set keeps its subject sets, and a change to it reaches every mapping that uses it", async () => {
  const { api, high, low } = await apiWithLevels();
  const subjectSets = [
    { conditionGroups: [conditionGroup(".a", "1"), conditionGroup(".b", "2")] },
    { conditionGroups: [conditionGroup(".c", "3")] },
  ];
  const set = await api.one("CreateSubjectConditionSet", { subjectConditionSet: { subjectSets } });
  expect(set.subjectSets.map(({ conditionGroups }) => conditionGroups.length)).toEqual([2, 1]);
  const mapping = await api.mapping(low, "", { existingSubjectConditionSetId: set.id });
  await api.mapping(high, "others");
  expect(await api.decide({ a: "1", b: "2" }, low.fqn)).toBe("DENY");
  expect(await api.decide({ a: "1", b: "2", c: "3" }, low.fqn)).toBe("PERMIT");
  expect(await api.one("MatchSubjectMappings", { subjectProperties: [{ externalSelectorValue: ".c" }] })).toEqual([
    mapping,
  ]);
  expect((await api.one("UpdateSubjectConditionSet", { id: set.id, ...forGroup("staff") })).subjectSets).toHaveLength(
    1,
  );
  expect(await api.decide({ groups: ["staff"] }, low.fqn)).toBe("PERMIT");
  expect((await api.rpc("GetSubjectConditionSet", { id: set.id })).associatedSubjectMappings).toMatchObject([
    { id: mapping.id },
  ]);
});

test("an update of a mapping leaves alone what it does not name", async () => {
  const { api, high } = await apiWithLevels();
  const { id, subjectConditionSet } = await api.mapping(high, "staff", labelled({ a: "1" }));
  const updated = await api.one("UpdateSubjectMapping", { id, actions: [{ name: "print" }, { name: "PRINT" }] });
  expect(updated).toMatchObject({
    actions: [{ name: "print" }],
    subjectConditionSet,
    metadata: { labels: { a: "1" } },
  });
});

test("only unmapped sets are swept", async () => {
  const { api, high } = await apiWithLevels();
  await api.mapping(high, "staff");
  const { id } = await api.one("CreateSubjectConditionSet", { subjectConditionSet: forGroup("a") });
  expect(await api.one("DeleteAllUnmappedSubjectConditionSets")).toEqual([{ id }]);
  expect(await api.refusal("DeleteAllUnmappedSubjectConditionSets")).toMatch(/^not_found/);
});

test("a dynamic mapping entitles by claim, and excludes hierarchies and ordinary mappings", async () => {
  const { api, namespace, level } = await apiWithLevels();
  const patient = await api.attribute(namespace, "patient", ["p1"], "ANY_OF");
  const request = {
    valueResolver: { subjectExternalSelectorValue: ".patients[]", operator: "IN" },
    actions: [{ name: "read" }],
  };
  const { id } = await api.one("CreateDynamicValueMapping", { ...request, attributeDefinitionFqn: patient.fqn });
  expect(await api.decide({ patients: ["p7"] }, `${patient.fqn}/value/p7`)).toBe("PERMIT");
  await api.rpc("UpdateDynamicValueMapping", {
    id,
    valueResolver: { subjectExternalSelectorValue: ".ward", operator: "IN_CONTAINS" },
  });
  expect(await api.decide({ ward: "p7,p8" }, `${patient.fqn}/value/p8`)).toBe("PERMIT");
  expect(await api.one("ListDynamicValueMappings", { attributeDefinitionId: patient.id })).toMatchObject([{ id }]);
  expect(await api.rpc("ListDynamicValueMappings", { attributeDefinitionId: level.id })).toEqual({ pagination: {} });
  expect(await api.refusal("CreateDynamicValueMapping", { ...request, attributeDefinitionId: level.id })).toMatch(
    /^invalid_argument.*HIERARCHY/,
  );
  expect(await api.refusal("UnsafeUpdateAttribute", { id: patient.id, rule: "HIERARCHY" })).toMatch(
    /^invalid_argument/,
  );
  await expect(api.mapping(patient.values[0], "staff")).rejects.toThrow(/invalid_argument.*dynamic value mapping/);
});

test("a resource mapping takes its group's namespace, and outlives the group", async () => {
  const { api, namespace, high } = await apiWithLevels();
  const other = await api.namespace("example.org");
  const group = await api.one("CreateResourceMappingGroup", { namespaceId: namespace.id, name: "Words" });
  const { id } = await api.one("CreateResourceMapping", {
    attributeValueId: high.id,
    terms: ["Secret"],
    groupId: group.id,
  });
  expect(await api.one("ListResourceMappingsByGroupFqns", { fqns: [group.fqn, `${group.fqn}x`] })).toEqual({
    "https://example.com/resm/words": {
      group,
      mappings: [expect.objectContaining({ id, terms: ["Secret"], namespace })],
    },
  });
  expect(await api.refusal("UpdateResourceMapping", { id, namespaceId: other.id })).toMatch(/namespace mismatch/);
  await api.rpc("DeleteResourceMappingGroup", { id: group.id });
  expect(await api.one("GetResourceMapping", { id })).not.toHaveProperty("group");
});

test("a group that moves to another namespace takes its mappings along", async () => {
  const { api, namespace, high } = await apiWithLevels();
  const other = await api.namespace("example.org");
  const group = await api.one("CreateResourceMappingGroup", { namespaceId: namespace.id, name: "words" });
  const { id } = await api.one("CreateResourceMapping", { attributeValueId: high.id, terms: ["a"], groupId: group.id });
  await api.rpc("UpdateResourceMappingGroup", { id: group.id, namespaceId: other.id, name: "terms" });
  expect(await api.one("ListResourceMappings", { namespaceId: other.id })).toMatchObject([
    { id, group: { fqn: "https://example.org/resm/terms" } },
  ]);
  await api.expectExportToAdopt();
});

test("triggers are added, replaced as a whole, and removed", async () => {
  const { api, high, low } = await apiWithLevels();
  const other = await api.namespace("example.org");
  const obligation = await api.one("CreateObligation", { namespaceFqn: other.fqn, name: "drm" });
  const on = (value, rest = {}) => ({ action: { name: "read" }, attributeValue: { id: value.id }, ...rest });
  const value = await api.one("CreateObligationValue", {
    obligationFqn: obligation.fqn,
    value: "mark",
    triggers: [on(high)],
  });
  const obligationValue = { id: value.id };
  expect(await api.refusal("AddObligationTrigger", on(high, { obligationValue }))).toMatch(/^already_exists/);
  const context = { pep: { clientId: "viewer" } };
  expect(await api.one("AddObligationTrigger", on(high, { obligationValue, context }))).toMatchObject({
    context: [context],
    namespace: { name: "example.com" },
  });
  expect((await api.one("UpdateObligationValue", { id: value.id, value: "stamp" })).triggers).toHaveLength(2);
  const { triggers, fqn } = await api.one("UpdateObligationValue", {
    id: value.id,
    value: "seal",
    triggers: [on(low), on(high)],
  });
  expect(triggers.map(({ attributeValue }) => attributeValue.id)).toEqual([low.id, high.id]);
  expect(await api.rpc("ListObligationTriggers", { namespaceId: other.id })).toEqual({ pagination: {} });
  await api.rpc("RemoveObligationTrigger", { id: triggers[0].id });
  expect((await api.one("GetObligationValuesByFQNs", { fqns: [fqn] }))[fqn].triggers).toEqual([triggers[1]]);
});
