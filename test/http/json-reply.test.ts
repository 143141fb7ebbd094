import { create, toJsonString } from "@bufbuild/protobuf";
import fc from "fast-check";
import { expect, test } from "vitest";
import { API_SERVICES, JSON_OPTIONS } from "../../src/server/http/api.ts";
import { writeJson } from "../../src/server/http/json-reply.ts";
import { partOf } from "./messages.ts";

test.each(API_SERVICES)("each reply of $typeName is written as the library writes it", ({ methods }) => {
  for (const { output } of methods) {
    const agrees = (reply) => {
      const expected = toJsonString(output, create(output, reply), JSON_OPTIONS);
      expect(writeJson(output, reply)).toBe(expected);
      expect(writeJson(output, create(output, reply))).toBe(expected);
    };
    fc.assert(fc.property(partOf(output, 3), agrees), { seed: 1, numRuns: 25 });
  }
});
