import { create } from "@bufbuild/protobuf";
import { createValidator } from "@bufbuild/protovalidate";
import { expect, test } from "vitest";
import { API_SERVICES, API_TYPES } from "../../src/server/http/api.ts";
import { startServer } from "../http/server.ts";

const id = "6f1d3c1e-0d55-4b0e-9a51-3f7d0c1b2a99";
const attribute = { namespaceId: id, name: "a", rule: "ANY_OF" };
const key = { kasId: id, keyId: "k", keyAlgorithm: "RSA_2048", publicKeyCtx: { pem: "x" } };
const fqns = (length) => Array.from({ length }, (_, index) => `https://a.com/attr/a/value/v${index}`);
const names = (length) => Array.from({ length }, (_, index) => `n${index}`);
const actions = (length) => names(length).map((name) => ({ name }));

async function call(name, body) {
  const method = API_SERVICES.flatMap((service) => service.methods).find((candidate) => candidate.name === name);
  const { post } = await startServer({ services: [(router) => router.rpc(method, () => ({}))] });
  return post(`/${method.parent.typeName}/${name}`, body);
}

test.each([
  ["CreateNamespace", { name: "Sub.Example.com" }],
  ["CreateAttribute", { ...attribute, name: "a".repeat(253), values: ["a_b-c", "1"] }],
  ["GetAttribute", { fqn: "https://a.com/attr/a" }],
  ["CreateAttribute", { ...attribute, values: names(100_000) }],
  ["UpdateSubjectMapping", { id, actions: actions(10_000) }],
  ["GetAttribute", { id }],
  ["UpdateAction", { id }],
  ["ListActions", {}],
  ["GetKeyMappingsByFqns", { fqns: fqns(250) }],
  ["ListResourceMappingsByGroupFqns", { fqns: ["https://a.com/resm/g"] }],
  ["CreateKeyAccessServer", { uri: "http://localhost:8080/kas" }],
  ["CreateKey", { ...key, keyMode: "PUBLIC_KEY_ONLY" }],
  ["GetDecision", {}],
  ["Rewrap", {}],
])("%s reaches its handler (%#)", async (name, body) => {
  expect(await call(name, body)).toMatchObject({ status: 200 });
});

test.each([
  ["CreateNamespace", { name: "localhost" }, "name: must be a host name with a dot"],
  ["CreateAttribute", { ...attribute, name: "a-" }, "name: must hold only letters"],
  ["CreateAttribute", { ...attribute, name: "a\n" }, "name: must hold only letters"],
  ["CreateAttribute", { ...attribute, name: "a".repeat(254) }, "name: must be at most 253 characters"],
  ["CreateAttribute", { ...attribute, rule: 9 }, "[enum.defined_only]"],
  ["CreateAttribute", { ...attribute, values: ["a", "a"] }, "[repeated.unique]"],
  ["CreateAttribute", { ...attribute, values: fqns(25) }, "; and 5 more"],
  ["CreateAttribute", { namespaceId: "x" }, /namespace_id: must be a valid UUID.*name: .*rule: /],
  ["CreateAttribute", { ...attribute, values: names(100_001) }, /values: .*100000/],
  ["UpdateSubjectMapping", { id, actions: actions(10_001) }, /actions: .*10000/],
  ["UpdateNamespace", { id, metadata: { labels: { ["k".repeat(4097)]: "v" } } }, "at most 4096 characters"],
  ["GetAttribute", {}, "id, attribute_id, fqn"],
  ["GetAttribute", { id, attributeId: id }, "id, attribute_id, fqn"],
  ["GetKeyMappingsByFqns", { fqns: fqns(251) }, /fqns: .*250/],
  ["ListResourceMappingsByGroupFqns", { fqns: ["https://a.com/attr/g"] }, "fqns[0]: must look like"],
  ["CreateSubjectMapping", { attributeValueId: id, actions: [{}] }, "actions: each action needs a name or an id"],
  ["CreateSubjectConditionSet", { subjectConditionSet: { subjectSets: [{}] } }, "subject_sets[0].condition_groups"],
  ["CreateObligationValue", { obligationFqn: "x", value: "v" }, "obligation_fqn: must be a valid URI [string.uri]"],
  ["GetProviderConfig", { nameManager: {} }, "name_manager.name: must be at least 1 characters [string.min_len]"],
  ["CreateKey", { ...key, keyMode: "CONFIG_ROOT_KEY" }, "wrapped_key is needed"],
  ["CreateKey", { ...key, keyMode: "REMOTE" }, "provider_config_id is needed"],
])("%s is refused, naming the field (%#)", async (name, body, message) => {
  const { body: error } = await call(name, body);
  expect(error.code).toBe("invalid_argument");
  expect(error.message).toMatch(message);
});

test("every message's rules compile and run", () => {
  const validator = createValidator();
  const messages = [...API_TYPES].filter((type) => type.kind === "message");
  expect(messages.filter((type) => validator.validate(type, create(type)).kind === "error").map(String)).toEqual([]);
});
