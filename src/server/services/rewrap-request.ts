import { fromJson } from "@bufbuild/protobuf";
import { Code, ConnectError } from "@connectrpc/connect";
import { decodeJwt, type JWTPayload, jwtVerify } from "jose";
import { type UnsignedRewrapRequest, UnsignedRewrapRequestSchema } from "../../wire/gen/kas/kas_pb.ts";
import type { Caller } from "../auth/caller.ts";
import { SIGNING_ALGORITHMS } from "../auth/issuer.ts";
import { readPlainJson } from "../http/plain-json.ts";
import { invalidField } from "./limits.ts";

const FIELD = "signed_request_token";
const CLOCK_TOLERANCE_S = 60;

/** The request inside the token. Its signature means something only when DPoP has tied a key to the caller. */
export async function openSignedRequest(token: string, { proofKey }: Caller): Promise<UnsignedRewrapRequest> {
  let claims: JWTPayload;
  try {
    claims = decodeJwt(token);
  } catch {
    throw invalidField(FIELD, "must be a JWT");
  }
  checkTimes(claims);
  if (proofKey) {
    await jwtVerify(token, proofKey, { algorithms: SIGNING_ALGORITHMS, clockTolerance: CLOCK_TOLERANCE_S }).catch(
      () => {
        throw new ConnectError(`${FIELD}: it is not signed by the DPoP key`, Code.Unauthenticated);
      },
    );
  }
  try {
    const text = claims.requestBody as string;
    const plain = readPlainJson(UnsignedRewrapRequestSchema, text) as UnsignedRewrapRequest | undefined;
    return (
      plain ??
      fromJson(UnsignedRewrapRequestSchema, JSON.parse(text, withBindingObjects), { ignoreUnknownFields: true })
    );
  } catch {
    throw invalidField(FIELD, "its requestBody claim must be an UnsignedRewrapRequest as JSON text");
  }
}

/** Old clients send the binding as a bare string. */
const withBindingObjects = (name: string, value: unknown): unknown =>
  name === "policyBinding" && typeof value === "string" ? { hash: value } : value;

function checkTimes({ exp, nbf, iat }: JWTPayload): void {
  const now = Date.now() / 1000;
  const isCurrent =
    (exp === undefined || exp > now - CLOCK_TOLERANCE_S) &&
    [nbf, iat].every((time) => time === undefined || time < now + CLOCK_TOLERANCE_S);
  if (!isCurrent)
    throw new ConnectError(`${FIELD}: it has expired or is not yet valid; check the clock`, Code.Unauthenticated);
}

export const CONTEXT_HEADER = "x-rewrap-additional-context";

export function fulfillableObligations(header: string | undefined): string[] {
  if (!header) return [];
  try {
    const fqns: unknown = JSON.parse(Buffer.from(header, "base64").toString()).obligations?.fulfillableFQNs ?? [];
    if (Array.isArray(fqns) && fqns.every((fqn) => typeof fqn === "string")) return fqns.map((fqn) => fqn.trim());
  } catch {
    // Reported below, like JSON of another shape.
  }
  throw invalidField(CONTEXT_HEADER, 'must be base64 of {"obligations":{"fulfillableFQNs":[...]}}');
}
