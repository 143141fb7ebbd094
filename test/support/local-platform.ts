import { planSource } from "../../src/core/plan-source.ts";
import { Platform } from "../../src/core/platform.ts";
import { decide } from "../../src/decide/decide.ts";
import { RootKey } from "../../src/keys/root-key.ts";
import { contentOf } from "../../src/model/objects.ts";
import { assertApplicable } from "../../src/plan/consent.ts";
import { ROOT_KEY, workspace } from "./cli.ts";
import { fqn, sourceOf } from "./manifests.ts";

/** Plans and applies documents on a real store, as `plan` and `apply` do, but without starting a process for each. */
export async function localPlatform(space = workspace(), options = {}) {
  const rootKey = new RootKey(ROOT_KEY, "the test");
  const platform = await Platform.open({
    store: space.path(".tdfops/store.db"),
    rootKey,
    maxStaleMs: Infinity,
    ...options,
  });
  space.beforeRemoval(() => platform.close());
  const snapshot = () => platform.policy.current();
  const plan = (documents, flags = {}) => planSource(sourceOf(documents), snapshot(), { owner: "default", ...flags });
  return {
    space,
    platform,
    snapshot,
    plan,
    apply: async (documents, flags = {}) => applyPlan(platform, plan(documents, flags), flags),
    /** Makes an unowned object, as an RPC does. */
    createThroughApi: (kind, spec, labels = {}, bookkeeping = {}) =>
      platform.edit({ actor: "api" }, (draft) => draft.create(contentOf(kind, spec, labels), bookkeeping)),
    reads: (group, ...values) =>
      decide(snapshot(), {
        entities: [{ claims: { groups: [group] } }],
        action: "read",
        resources: [{ attributeValues: values.map(fqn) }],
      })[0].permit,
  };
}

/** Commits a plan as `apply` does, and gives its changes as lines. */
export async function applyPlan(platform, plan, flags) {
  assertApplicable(plan, flags);
  await platform.commit({ base: plan.before, writes: plan.changes, author: { actor: "test", owner: plan.owner } });
  return linesOf(plan);
}

export const linesOf = ({ changes }) =>
  changes.map(({ action, kind, name }) => `${action} ${kind} ${name.replace("https://", "")}`);

/** The diagnostics that the work fails with, as "code: message". */
export async function errorsOf(work) {
  const error = await (async () => work())().then(
    () => new Error("it did not fail"),
    (thrown) => thrown,
  );
  if (!error.diagnostics) throw error;
  const errors = error.diagnostics.filter(({ severity }) => severity === "error");
  return errors.length > 0
    ? errors.map(({ code, message }) => `${code}: ${message}`)
    : [`${error.message}; ${error.hint}`];
}
