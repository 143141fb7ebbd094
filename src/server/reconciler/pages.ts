import { TdfopsError } from "../../model/errors.ts";
import type { Stored } from "../../model/objects.ts";
import type { Snapshot } from "../../model/snapshot.ts";
import { readRevision } from "../../store/history.ts";
import type { Revision } from "../../store/revisions.ts";
import type { Database } from "../../store/schema.ts";
import type { ReadPolicyResponse, ReadRevisionResponse } from "../../wire/gen/tdfops/v1/reconciler_pb.ts";

/** In characters. Small enough that writing one does not hold up decisions, and that any proxy passes it. */
const PAGE_LENGTH = 2 * 1024 * 1024;
const REVISIONS_KEPT = 4;

/** An object as the caller may see it. */
export type Shown = (object: Stored) => Stored;

/** A JSON list of the items from the offset on. `nextOffset` is 0 if it holds the last. */
function pageOf<T>(
  items: readonly T[],
  offset: number,
  shown: (item: T) => object,
): { list: string; nextOffset: number } {
  const texts: string[] = [];
  let next = offset;
  for (let length = 0; length < PAGE_LENGTH && next < items.length; next++) {
    const text = JSON.stringify(shown(items[next] as T));
    texts.push(text);
    length += text.length;
  }
  return { list: `[${texts.join(",")}]`, nextOffset: next < items.length ? next : 0 };
}

/** Cuts a policy into pages. It keeps the revisions that are being read, so that a commit does not restart a reader. */
export class PolicyPages {
  readonly #beingRead = new Map<number, readonly Stored[]>();

  /** `revision` counts only past the first page. */
  page(
    policy: Snapshot,
    asked: { revision: bigint; offset: number },
    shown: Shown,
  ): Pick<ReadPolicyResponse, "revision" | "objects" | "nextOffset"> {
    const revision = asked.offset === 0 ? policy.revision : Number(asked.revision);
    const all = this.#beingRead.get(revision) ?? (revision === policy.revision ? policy.everything() : undefined);
    if (!all) throw new TdfopsError("aborted", "the policy moved while it was being read", { hint: "try again" });
    const { list: objects, nextOffset } = pageOf(all, asked.offset, shown);
    if (nextOffset > 0) this.#keep(revision, all);
    return { revision: BigInt(revision), objects, nextOffset };
  }

  #keep(revision: number, objects: readonly Stored[]): void {
    this.#beingRead.set(revision, objects);
    const [keptLongest = revision] = this.#beingRead.keys();
    if (this.#beingRead.size > REVISIONS_KEPT) this.#beingRead.delete(keptLongest);
  }
}

/** Cuts a revision's writes into pages. One may hold the whole policy, so it is kept until its last page is read. */
export class RevisionPages {
  readonly #db: Database;
  #beingRead: Revision | undefined;

  constructor(db: Database) {
    this.#db = db;
  }

  async page(number: number, offset: number, shown: Shown): Promise<Omit<ReadRevisionResponse, "$typeName">> {
    const revision = this.#beingRead?.number === number ? this.#beingRead : await readRevision(this.#db, number);
    const { list: writes, nextOffset } = pageOf(revision.writes, offset, ({ before, after }) => ({
      before: before && shown(before),
      after: after && shown(after),
    }));
    this.#beingRead = nextOffset > 0 ? revision : undefined;
    return { time: revision.time, author: JSON.stringify(revision.author), writes, nextOffset };
  }
}
