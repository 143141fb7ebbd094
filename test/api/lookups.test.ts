import { expect, test } from "vitest";
import { attribute, fqn, keys, manifest, namespace } from "../support/manifests.ts";
import { apiWithLevels, policyApi } from "./support.ts";

test("a value comes with its mappings and its attribute's active values", async () => {
  const { api, level, high, low } = await apiWithLevels();
  const mapping = await api.mapping(high, "staff");
  const gone = await api.one("CreateAttributeValue", { attributeId: level.id, value: "gone" });
  await api.rpc("DeactivateAttributeValue", { id: gone.id });
  expect(await api.one("GetAttributeValuesByFqns", { fqns: [high.fqn.toUpperCase()] })).toMatchObject({
    [high.fqn]: {
      attribute: { values: [{ id: high.id }, { id: low.id }] },
      value: { subjectMappings: [{ id: mapping.id }] },
    },
  });
  expect(await api.rpc("GetEntitleableAttributesByFqns", { fqns: [low.fqn] })).toMatchObject({
    definitions: { [level.fqn]: { values: [{ subjectMappings: [{ id: mapping.id }] }, { valueId: low.id }] } },
    fqnEntitleableAttributes: { [low.fqn]: { definitionFqn: level.fqn, value: { valueId: low.id } } },
  });
  for (const name of ["GetAttributeValuesByFqns", "GetKeyMappingsByFqns", "GetEntitleableAttributesByFqns"]) {
    expect(await api.refusal(name, { fqns: [high.fqn, gone.fqn] })).toMatch(/^invalid_argument.*inactive/);
    expect(await api.refusal(name, { fqns: [high.fqn, fqn("level/none")] })).toMatch(/^not_found/);
  }
});

test("the answer for many values of a large attribute does not repeat all its values", async () => {
  const api = await policyApi();
  const values = Array.from({ length: 3000 }, (_, index) => `v${index}`);
  await api.apply([namespace(), attribute("id", "ANY_OF", values)]);
  const fqns = values.slice(-250).map((value) => fqn(`id/${value}`));
  const answer = await api.one("GetAttributeValuesByFqns", { fqns });
  expect(fqns.map((it) => answer[it].attribute.values.map((value) => value.fqn))).toEqual(fqns.map((it) => [it]));
  expect((await api.one("GetAttribute", { fqn: fqn("id") })).values).toHaveLength(3000);
});

test("keys are also given as grants, for older SDKs", async () => {
  const api = await policyApi();
  const key = manifest("KasKey", "e1", { kas: "main", algorithm: "ec:secp256r1", protects: [fqn("level")] });
  await api.apply([namespace(), attribute("level", "ANY_OF", ["a"]), keys()[0], key]);
  const [answer] = Object.values(await api.one("GetAttributeValuesByFqns", { fqns: [fqn("level/a")] }));
  const { pem } = answer.attribute.kasKeys[0].publicKey;
  expect(answer.attribute.grants).toMatchObject([
    {
      uri: `${api.url}/kas`,
      publicKey: { cached: { keys: [{ kid: "e1", pem, alg: "KAS_PUBLIC_KEY_ALG_ENUM_EC_SECP256R1" }] } },
    },
  ]);
});

test("an error that quotes a very long name stays short, and keeps its cause", async () => {
  const { api } = await apiWithLevels();
  const refusal = await api.refusal("GetAttribute", { fqn: `https://example.com/attr/${"a".repeat(100_000)}` });
  expect(refusal).toMatch(/^not_found: resource not found: .{1000,2000}" does not exist$/);
});
