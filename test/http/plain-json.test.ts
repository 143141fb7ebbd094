import { create, equals, fromJsonString, toBinary, toJsonString } from "@bufbuild/protobuf";
import fc from "fast-check";
import { expect, test } from "vitest";
import { API_SERVICES, JSON_OPTIONS } from "../../src/server/http/api.ts";
import { structIn } from "../../src/server/http/packed-struct.ts";
import { readPlainJson } from "../../src/server/http/plain-json.ts";
import { GetDecisionRequestSchema as schema } from "../../src/wire/gen/authorization/v2/authorization_pb.ts";
import { UnsignedRewrapRequestSchema } from "../../src/wire/gen/kas/kas_pb.ts";
import { partOf } from "./messages.ts";

const byLibrary = (text) => fromJsonString(schema, text, JSON_OPTIONS);
const claimsOf = (request) => structIn(request.entityIdentifier.identifier.value.entities[0].entityType.value);

function requestText(value, indent) {
  const claims = { "@type": "type.googleapis.com/google.protobuf.Struct", value };
  const entityIdentifier = { entityChain: { entities: [{ category: "CATEGORY_SUBJECT", claims }] } };
  const resource = { attributeValues: { fqns: ["https://a.com/attr/a/value/v"] } };
  return JSON.stringify({ entityIdentifier, action: { name: "read" }, resource }, null, indent);
}
const usual = requestText({ groups: ["a"], level: 3, nested: { none: null } });

test("a usual request is read, with the claims that the library would give", () => {
  expect(claimsOf(readPlainJson(schema, usual))).toEqual(claimsOf(byLibrary(usual)));
});

test.each([
  ["a repeated field", '"name":"read"', '"name":"read","name" :"delete"'],
  ["a repeated claim", '"level":3', '"level":3,"level":4'],
  ["both spellings of a field", '"action"', '"entity_identifier":{},"action"'],
  ["two members of a oneof", '"category"', '"clientId":"a","category"'],
  ["half a surrogate pair", '"read"', '"\\uD800"'],
  ["a short enum name", "CATEGORY_SUBJECT", "subject"],
  ["a number out of range", ":3", ":1e999"],
  ["a claim named __proto__", '"nested"', '"__proto__"'],
  ["deep claims", "null", "[".repeat(200) + "]".repeat(200)],
])("%s is left to the library", (_, before, after) => {
  expect(readPlainJson(schema, usual.replace(before, after))).toBeUndefined();
});

test("whatever it reads, the library reads alike", () => {
  const tokens = fc.constantFrom(
    "null",
    "1",
    "[]",
    "{}",
    '""',
    '"name"',
    '"id"',
    '"value"',
    '"fqns"',
    '"CATEGORY_ENVIRONMENT"',
  );
  let read = 0;
  fc.assert(
    fc.property(
      fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 })),
      fc.nat(1),
      fc.nat(30),
      tokens,
      (claims, indent, place, token) => {
        let index = 0;
        const text = requestText(claims, indent).replace(/"(?:[^"\\]|\\.)*"/g, (string) =>
          index++ === place ? token : string,
        );
        const message = readPlainJson(schema, text);
        if (!message) return;
        read++;
        expect(toBinary(schema, message)).toEqual(toBinary(schema, byLibrary(text)));
      },
    ),
    { seed: 1, numRuns: 1000 },
  );
  expect(read).toBeGreaterThan(200);
});

/** Shows the zero values that handlers rely on, which the binary form hides, and a Buffer as any other bytes. */
function fieldsOf(value) {
  if (value instanceof Uint8Array) return [...value];
  if (value?.$typeName === "google.protobuf.Any") return structIn(value);
  if (Array.isArray(value)) return value.map(fieldsOf);
  if (!(value instanceof Object)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, fieldsOf(member)]));
}

test("any RPC's request that it reads has the fields that the library would give", () => {
  let read = 0;
  for (const { input } of API_SERVICES.flatMap(({ methods }) => methods)) {
    for (const fields of fc.sample(partOf(input, 3), { seed: 1, numRuns: 25 })) {
      const text = toJsonString(input, create(input, fields), JSON_OPTIONS);
      const message = readPlainJson(input, text);
      if (!message || text === "{}") continue;
      read++;
      expect(fieldsOf(message), text).toEqual(fieldsOf(fromJsonString(input, text, JSON_OPTIONS)));
    }
  }
  expect(read).toBeGreaterThan(500);
});

const rewrapText = (wrappedKey) =>
  JSON.stringify({ requests: [{ keyAccessObjects: [{ keyAccessObject: { type: "wrapped", wrappedKey } }] }] });

test("bytes are read from standard base64, and from no other spelling", () => {
  const text = rewrapText("+/8=");
  const read = readPlainJson(UnsignedRewrapRequestSchema, text);
  expect(equals(UnsignedRewrapRequestSchema, read, fromJsonString(UnsignedRewrapRequestSchema, text))).toBe(true);
  for (const other of ["-_8=", "+/8", "+/ 8=", "+/8=!", 5]) {
    expect(readPlainJson(UnsignedRewrapRequestSchema, rewrapText(other))).toBeUndefined();
  }
});
