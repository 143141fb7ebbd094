import { createHash, createHmac, timingSafeEqual } from "node:crypto";
import { Code, ConnectError } from "@connectrpc/connect";
import type { Feature } from "./feature.ts";
import { jsonReply, type Reply, type RouteRequest } from "./http/routes.ts";

export interface WebhookOptions {
  /** With this, `POST /webhook` tells the source of a push. */
  readonly webhook?: {
    /** Asked at each call, so that a rotated secret needs no restart. */
    readonly secret: () => string;
    readonly onPush: () => Promise<void>;
  };
}

/** The most that GitHub sends. */
const PAYLOAD_BYTES_MAX = 25 * 1024 * 1024;
/** A secret as Standard Webhooks writes it, and so as GitLab does. */
const SIGNING_TOKEN = /^whsec_([A-Za-z\d+/]{32,}=*)$/;

/** The payload is never parsed: a call only makes the source look for itself, so replaying one does no harm. */
export function webhook({ webhook: settings }: WebhookOptions): Feature {
  if (!settings) return {};
  const handle = async (request: RouteRequest): Promise<Reply> => {
    if (!(await isAuthentic(request, settings.secret()))) {
      const message =
        "the webhook needs a valid X-Hub-Signature-256, X-Gitea-Signature, Webhook-Signature or X-Gitlab-Token";
      throw new ConnectError(message, Code.Unauthenticated);
    }
    await settings.onPush();
    return jsonReply({}, 202);
  };
  return { routes: [{ method: "POST", path: "/webhook", access: "public", maxBodyBytes: PAYLOAD_BYTES_MAX, handle }] };
}

/** GitLab may send both its token and a signature, made with different secrets; either will do. */
async function isAuthentic({ headers, body }: RouteRequest, secret: string): Promise<boolean> {
  const token = headers["x-gitlab-token"];
  if (typeof token === "string" && isSame(token, secret)) return true;

  const signatures = headers["webhook-signature"];
  // Another secret is not base64, and might decode to a key that anyone can guess.
  const [, signingKey] = SIGNING_TOKEN.exec(secret) ?? [];
  if (typeof signatures === "string" && signingKey) {
    const key = Buffer.from(signingKey, "base64");
    const hmac = createHmac("sha256", key).update(`${headers["webhook-id"]}.${headers["webhook-timestamp"]}.`);
    const expected = `v1,${hmac.update(await body()).digest("base64")}`;
    return signatures.split(" ").some((signature) => isSame(signature, expected));
  }
  const signature = headers["x-hub-signature-256"] ?? headers["x-gitea-signature"];
  if (typeof signature !== "string") return false;
  const hmac = createHmac("sha256", secret).update(await body());
  return isSame(signature.toLowerCase().replace(/^sha256=/, ""), hmac.digest("hex"));
}

/** By digests, so that neither the content nor the length shows in the time taken. */
function isSame(given: string, expected: string): boolean {
  const digestOf = (text: string): Buffer => createHash("sha256").update(text).digest();
  return timingSafeEqual(digestOf(given), digestOf(expected));
}
