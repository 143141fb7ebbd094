import { contentOf } from "../../src/model/objects.ts";
import { event, policy, record } from "../audit/support.ts";
import { apply } from "../store/support.ts";
import { workspace } from "../support/cli.ts";
import { mapping } from "../support/manifests.ts";
import { embed } from "../support/server.ts";

export const HOSTILE = `"'></textarea></pre><img src=x class=hostile><script>alert(1)</script>`;

/** A server that is not in development mode, with hostile text wherever users choose it, and its issuer. */
export async function guarded(options = {}) {
  const issuer = await embed(workspace());
  const server = await embed(workspace(), {
    dev: false,
    issuer: `${issuer.url}/dev-issuer`,
    audience: issuer.url,
    ...options,
  });
  const { platform } = server;
  await apply(platform, [...policy(), mapping("hostile", "team/red", HOSTILE)], { owner: HOSTILE });
  await platform.edit({ actor: HOSTILE, source: HOSTILE }, (draft) =>
    draft.create(contentOf("PolicyNamespace", { name: "other.com", active: true, delegates: [] }, { note: HOSTILE })),
  );
  await record(platform, [event({ actor: HOSTILE, resource: [HOSTILE], outcome: "deny", reason: HOSTILE })]);
  return { url: server.url, platform, token: issuer.token };
}
