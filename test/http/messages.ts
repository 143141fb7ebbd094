import { ScalarType } from "@bufbuild/protobuf";
import { isWrapperDesc } from "@bufbuild/protobuf/wkt";
import fc from "fast-check";

const text = fc.oneof(fc.constant(""), fc.string({ unit: "grapheme", maxLength: 4 }));
const count = fc.nat(2);
const scalars = {
  [ScalarType.STRING]: text,
  [ScalarType.BOOL]: fc.boolean(),
  [ScalarType.BYTES]: fc.uint8Array({ maxLength: 4 }),
  [ScalarType.INT64]: count.map(BigInt),
  [ScalarType.UINT64]: count.map(BigInt),
};
const wellKnown = {
  "google.protobuf.Any": fc.constant({}),
  "google.protobuf.Struct": fc.constant({ a: [1, null] }),
  "google.protobuf.Value": fc.constant({ kind: { case: "stringValue", value: "a" } }),
};

function oneValue({ message, enum: enumeration, scalar, fieldKind, oneof }, depth) {
  if (enumeration) return fc.constantFrom(...enumeration.values.map(({ number }) => number), 99);
  if (!message) return scalars[scalar] ?? count;
  if (isWrapperDesc(message) && fieldKind === "message" && !oneof) return oneValue(message.fields[0], depth);
  return wellKnown[message.typeName] ?? (depth === 0 ? fc.constant({}) : partOf(message, depth - 1));
}

function fieldValue(field, depth) {
  const one = oneValue(field, depth);
  if (field.fieldKind === "list") return fc.array(one, { maxLength: 2 });
  return field.fieldKind === "map" ? fc.dictionary(text, one, { maxKeys: 2, noNullPrototype: true }) : one;
}

/** Some of a message's fields, as a handler would give them. */
export function partOf(schema, depth) {
  const choice = (field) => fc.record({ case: fc.constant(field.localName), value: fieldValue(field, depth) });
  const member = (it) => (it.kind === "oneof" ? fc.oneof(...it.fields.map(choice)) : fieldValue(it, depth));
  return fc.record(Object.fromEntries(schema.members.map((it) => [it.localName, member(it)])), { requiredKeys: [] });
}
