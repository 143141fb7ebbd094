import type { ResourceAttribute } from "../../wire/gen/authorization/authorization_pb.ts";
import type { Action } from "../../wire/gen/policy/policy_pb.ts";
import { checkLimit, invalidField, type RequestLimits } from "./limits.ts";

const ACTIONS_MAX = 100;
const REPEATED_CHARACTERS_MAX = 64 * 1024 * 1024;

interface Request {
  readonly actions: readonly Action[];
  readonly resourceAttributes: readonly ResourceAttribute[];
}

/** An entity chain, or a token that stands for one. */
type Chains = readonly { readonly id: string }[];

const sumOf = <T>(items: readonly T[], size: (item: T) => number): number =>
  items.reduce((sum, item) => sum + size(item), 0);

/** Each chain is decided against every resource of its request, so it counts as a request of its own. */
export function checkSize<R extends Request>(
  limits: RequestLimits,
  requests: readonly R[],
  chainsIn: (request: R) => Chains,
): void {
  const count = sumOf(requests, (request) => Math.max(chainsIn(request).length, 1));
  checkLimit(limits, "maxBulkRequests", "decision_requests", count);
  for (const { actions, resourceAttributes } of requests) {
    checkFixedLimit("actions", actions.length, ACTIONS_MAX, "actions in one decision request");
    checkLimit(limits, "maxResources", "resource_attributes", resourceAttributes.length);
    for (const { attributeValueFqns: fqns } of resourceAttributes) {
      checkLimit(limits, "maxResourceValues", "resource_attributes.attribute_value_fqns", fqns.length);
    }
  }
  const repeated = sumOf(requests, (request) => repeatedCharacters(request, chainsIn(request)));
  checkFixedLimit("decision_requests", repeated, REPEATED_CHARACTERS_MAX, "characters, counted for each answer");
}

/** Each answer and its audit event repeat these, so a small request could otherwise ask for gigabytes. */
function repeatedCharacters({ actions, resourceAttributes: resources }: Request, chains: Chains): number {
  const inChains = sumOf(chains, ({ id }) => id.length);
  const inActions = sumOf(actions, ({ name, value }) => name.length + String(value.value ?? "").length);
  const inResources = sumOf(
    resources,
    ({ resourceAttributesId: id, attributeValueFqns: fqns }) => id.length + sumOf(fqns, (fqn) => fqn.length + 1),
  );
  return inChains * resources.length + (inResources + inActions * resources.length) * chains.length;
}

function checkFixedLimit(field: string, count: number, limit: number, counts: string): void {
  if (count > limit) throw invalidField(field, `${count} is over the limit of ${limit} ${counts}`);
}
