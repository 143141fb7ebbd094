import type { Any } from "@bufbuild/protobuf/wkt";
import type { HandlerContext } from "@connectrpc/connect";
import { type Claims, flattenAfresh } from "../../conditions/claims.ts";
import type { Entity } from "../../decide/request.ts";
import { canonicalFqn, isFqnOf } from "../../model/fqn.ts";
import type { Entity as EntityMessageV1 } from "../../wire/gen/authorization/authorization_pb.ts";
import type { EntityIdentifier } from "../../wire/gen/authorization/v2/authorization_pb.ts";
import { Entity_Category, type Entity as EntityMessage } from "../../wire/gen/entity/entity_pb.ts";
import { callerOf } from "../http/context.ts";
import { structIn } from "../http/packed-struct.ts";
import type { ServiceContext } from "./context.ts";
import { checkLimit, invalidField } from "./limits.ts";

export interface NamedEntity {
  readonly id: string;
  readonly entity: Entity;
  readonly isSubject: boolean;
}

export const TOKEN_ENTITY_ID = "jwtentity-claims";
/** For an entity that the request gave no id. */
export const idAt = (index: number): string => `entity_idx_${index}`;

const FIELD = "entity_identifier";

/** The entities that a request is about. A token given as one is verified like the caller's own. */
export async function entitiesOf(
  message: EntityIdentifier | undefined,
  call: HandlerContext,
  { authenticator, limits }: ServiceContext,
): Promise<NamedEntity[]> {
  const subject = (id: string, entity: Entity): NamedEntity[] => [{ id, entity, isSubject: true }];
  const identifier = message?.identifier;
  switch (identifier?.case) {
    case "entityChain": {
      const { entities } = identifier.value;
      const field = `${FIELD}.entity_chain.entities`;
      if (entities.length === 0) throw invalidField(field, "the chain needs at least one entity");
      checkLimit(limits, "maxEntities", field, entities.length);
      return entities.map((entity, index) => {
        const claims = claimsOf(entity, `${field}[${index}]`);
        return {
          id: entity.ephemeralId || idAt(index),
          entity: { claims, flat: flattenAfresh(claims) },
          isSubject: entity.category !== Entity_Category.ENVIRONMENT,
        };
      });
    }
    case "token":
      return subject(identifier.value.ephemeralId || TOKEN_ENTITY_ID, {
        claims: await authenticator.verifyEntityToken(identifier.value.jwt),
      });
    case "withRequestToken":
      if (!identifier.value.value) throw invalidField(`${FIELD}.with_request_token`, "must be true when it is set");
      return subject(TOKEN_ENTITY_ID, { claims: callerOf(call).claims });
    case "registeredResourceValueFqn": {
      const fqn = resourceValueFqn(identifier.value, `${FIELD}.registered_resource_value_fqn`);
      return subject(fqn, { registeredResource: fqn });
    }
    default:
      throw invalidField(FIELD, "needs entity_chain, token, with_request_token or registered_resource_value_fqn");
  }
}

export function resourceValueFqn(text: string, field: string): string {
  const fqn = canonicalFqn(text);
  if (isFqnOf("RegisteredResourceValue", fqn)) return fqn;
  throw invalidField(field, "must be like https://NAMESPACE/reg_res/NAME/value/VALUE");
}

/** An entity given only by name has just that claim. */
export function claimsOf({ entityType }: Pick<EntityMessage | EntityMessageV1, "entityType">, field: string): Claims {
  if (entityType.case === undefined || entityType.case === "custom") {
    throw invalidField(field, "needs claims, email_address, user_name or client_id");
  }
  return entityType.case === "claims" ? unpackClaims(entityType.value, field) : { [entityType.case]: entityType.value };
}

function unpackClaims(packed: Any, field: string): Claims {
  try {
    const claims = structIn(packed);
    if (claims) return claims;
  } catch {
    // Reported below, like an Any of another type.
  }
  throw invalidField(`${field}.claims`, "must hold a google.protobuf.Struct");
}
