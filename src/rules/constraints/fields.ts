import type { Budget, Json } from "../../rego/index.ts";
import { Conflict, PolicyFault, shown } from "../faults.ts";
import { applyMergePatch, fieldOf, isJsonObject, type JsonObject, setField } from "../json.ts";
import { supersedes, tighten } from "./keywords.ts";
import { type Rule, ruleOf } from "./rule.ts";

const PATH_MAX_LENGTH = 1024;

/** A null in a patch removes its field, so it must not count as that field for `required` or `minProperties`. */
function withoutRemovals(patch: JsonObject): JsonObject {
  const written = {};
  applyMergePatch(written, patch);
  return written;
}

/** The constraints on a spec's fields, by dotted path, as a chain gathers them. */
export class FieldConstraints {
  readonly #budget: Budget;
  readonly #merged: Record<string, Json> = {};
  /** Patches are held to each policy's own schema, since in a merged one a new keyword could undo an old. */
  readonly #rules = new Map<string, readonly Rule[]>();
  /** For each parent of a constrained field, one such field. */
  readonly #below = new Map<string, string>();

  constructor(budget: Budget) {
    this.#budget = budget;
  }

  /** What a policy sees as `input.constraints`. */
  get input(): JsonObject | undefined {
    return this.#rules.size > 0 ? this.#merged : undefined;
  }

  add(policy: string, path: string, schema: JsonObject): void {
    if (path.length > PATH_MAX_LENGTH) {
      throw new PolicyFault(`a path in main.constraints is over the limit of ${PATH_MAX_LENGTH} characters`);
    }
    const rule = ruleOf(policy, `constraints["${path}"]`, schema, this.#budget);
    const rules = this.#rules.get(path) ?? [];
    const earlier = fieldOf(this.#merged, path);
    const merged = isJsonObject(earlier) ? tighten(earlier, schema) : schema;
    if (typeof merged === "string") {
      const setter = rules.findLast((it) => Object.hasOwn(it.schema, merged))?.policy;
      const [from, to] = [shown(fieldOf(earlier, merged)), shown(schema[merged])];
      throw new Conflict(`the constraint ${merged} on "${path}" cannot go from ${from}, set by "${setter}", to ${to}`);
    }
    setField(this.#merged, path, merged);
    this.#rules.set(path, [...rules.filter((it) => !supersedes(schema, it.schema)), rule]);
    for (let dot = path.indexOf("."); dot >= 0; dot = path.indexOf(".", dot + 1)) {
      this.#below.set(path.slice(0, dot), path);
    }
  }

  check(patch: JsonObject, prefix = ""): void {
    for (const [name, value] of Object.entries(patch)) {
      const path = prefix + name;
      for (const { policy, objection } of this.#rules.get(path) ?? []) {
        const reason = objection(value) ?? (isJsonObject(value) ? objection(withoutRemovals(value)) : undefined);
        if (!reason) continue;
        throw new Conflict(`"${path}" cannot be ${shown(value)}, by a constraint of "${policy}": ${reason}`);
      }
      const inner = this.#below.get(path);
      if (inner === undefined) continue;
      if (isJsonObject(value)) this.check(value, `${path}.`);
      else {
        const [fate, setter] = [value === null ? "removed" : "replaced", this.#rules.get(inner)?.[0]?.policy];
        throw new Conflict(`"${path}" cannot be ${fate}, since "${setter}" constrains "${inner}"`);
      }
    }
  }
}
