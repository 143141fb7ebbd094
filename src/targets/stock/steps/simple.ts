import type { KindName } from "../../../model/kinds/kind.ts";
import type { Stored } from "../../../model/objects.ts";
import type { StockApi } from "../api.ts";
import type { Edit, LabelUpdate, Step, Stepping, Writer } from "./step.ts";

interface Calls<K extends KindName> {
  create(object: Stored<K>, metadata: Edit<K>["metadata"], stepping: Stepping): Promise<{ id: string } | undefined>;
  update(api: StockApi, request: LabelUpdate | { id: string; name?: string; value?: string }): Promise<unknown>;
  remove(api: StockApi, id: string): Promise<unknown>;
}

const nameOf = ({ spec }: Stored): { name?: string; value?: string } =>
  "value" in spec ? { value: spec.value } : "name" in spec ? { name: spec.name } : {};

export function* renaming<K extends KindName>(
  { before, after }: Edit<K>,
  rename: (request: { id: string; name?: string; value?: string }) => Promise<unknown>,
  unsafe?: "needed",
): Iterable<Step> {
  if (!before || !after || before.key === after.key) return;
  yield { phase: "rename", verb: "rename", unsafe, call: () => rename({ id: before.id, ...nameOf(after as Stored) }) };
}

/** For a kind that has only a name, and grants nothing by itself. */
export const simpleWriter = <K extends KindName>({ create, update, remove }: Calls<K>): Writer<K> => ({
  relabel: update,
  *steps(edit, stepping) {
    const { before, after, metadata } = edit;
    yield* renaming(edit, (request) => update(stepping.api, request));
    if (before && !after) yield { phase: "release", verb: "delete", call: () => remove(stepping.api, before.id) };
    if (after && !before) {
      const call = async (): Promise<void> =>
        stepping.created(after as Stored, await create(after, metadata, stepping));
      yield { phase: "create", verb: "create", call };
    }
  },
});
