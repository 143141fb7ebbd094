import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { useStores } from "../store/support.ts";
import { workspace } from "../support/cli.ts";
import { keys, sourceOf } from "../support/manifests.ts";
import { embed, eventually } from "../support/server.ts";
import { CREATE_NAMESPACE } from "./support.ts";

describe.each(useStores())("$name", ({ fresh }) => {
  test("a stream of writes to another replica does not starve the controller, and none of them fails", async () => {
    const [space, store] = [workspace(), await fresh()];
    const other = await embed(space, { store });
    let [isWriting, count] = [true, 0];
    async function keepWriting() {
      while (isWriting) await other.ok(CREATE_NAMESPACE, { name: `n${count++}.example.org` });
    }
    const writers = Promise.all([keepWriting(), keepWriting()]);
    try {
      await eventually(() => expect(count).toBeGreaterThan(4));
      // Making an RSA key keeps the commit waiting, as planning a large policy does.
      const read = async () => ({ id: "1", files: sourceOf(keys()) });
      const source = { description: "a test", read, watch: (_, signal) => once(signal, "abort") };
      const leader = await embed(space, { store, controller: { owner: "default", source } });
      expect(leader.platform.policy.current().count("KasKey")).toBe(1);
    } finally {
      isWriting = false;
      await writers;
    }
  });
});
