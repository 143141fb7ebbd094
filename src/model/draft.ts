import { TdfopsError } from "./errors.ts";
import type { KindName } from "./kinds/kind.ts";
import { type Bookkeeping, type Content, describe, relinked, type Stored, subjectOf, type Write } from "./objects.ts";
import type { Snapshot } from "./snapshot.ts";

/** Starts the id of an object that a plan will create. A plan is pure, so the commit picks the real one. */
const PROVISIONAL = "new-";
export const isProvisional = (id: string): boolean => id.startsWith(PROVISIONAL);

/** Edits to a snapshot that are not yet committed. Plans and RPCs both describe their change this way. */
export class Draft {
  readonly base: Snapshot;
  readonly #writes = new Map<string, Write>();
  #pending: Write[] = [];
  #view: Snapshot;
  #sequence: number;

  constructor(base: Snapshot) {
    this.base = base;
    this.#view = base;
    this.#sequence = base.lastSequence;
  }

  /** The policy with the edits so far. Edits are folded in only here, so a long run of them costs one pass. */
  get view(): Snapshot {
    if (this.#pending.length > 0) {
      this.#view = this.#view.with(netEffect(this.#pending));
      this.#pending = [];
    }
    return this.#view;
  }

  get writes(): Write[] {
    return [...this.#writes.values()];
  }

  /** The caller has seen that the key is free; the commit checks it again. Times are the commit's to set. */
  create<K extends KindName>(content: Content<K>, bookkeeping: Partial<Bookkeeping> = {}): Stored<K> {
    const sequence = ++this.#sequence;
    const { kind, key, spec, labels } = content;
    const id = PROVISIONAL + sequence;
    const after = { kind, key, spec, labels, id, ...bookkeeping, sequence, createdAt: "", updatedAt: "" };
    this.#record({ after: after as Stored });
    return after;
  }

  /** When the key changes, whatever refers to the object follows it, children and their referrers included. */
  update(before: Stored, after: Stored): void {
    if (before.key === after.key) this.#record({ before, after });
    else this.#rename(new Map([[before, after]]));
  }

  delete(object: Stored): void {
    this.#record({ before: object });
  }

  #rename(replacements: ReadonlyMap<Stored, Stored>): void {
    const view = this.view;
    const newKeys = new Map<KindName, Map<string, string>>();
    const referrers = new Set<Stored>();
    for (const [before, after] of replacements) {
      this.#record({ before, after });
      if (before.key === after.key) continue;
      if (view.get(after.kind, after.key)) throw new TdfopsError("already_exists", `${describe(after)} already exists`);
      newKeys.set(before.kind, (newKeys.get(before.kind) ?? new Map()).set(before.key, after.key));
      for (const referrer of view.allReferrers(before)) referrers.add(replacements.get(referrer) ?? referrer);
    }
    if (referrers.size === 0) return;
    const follow = (kind: KindName, key: string): string => newKeys.get(kind)?.get(key) ?? key;
    this.#rename(new Map([...referrers].map((referrer) => [referrer, relinked(referrer, follow)])));
  }

  #record(write: Write): void {
    this.#pending.push(write);
    merge(this.#writes, write);
  }
}

/** Folds a write into the earlier ones, leaving one for each object. */
function merge(writes: Map<string, Write>, write: Write): void {
  const { id } = subjectOf(write);
  const { before } = writes.get(id) ?? write;
  if (before) writes.set(id, { before, after: write.after });
  else if (write.after) writes.set(id, { after: write.after });
  else writes.delete(id);
}

/** What a run of writes comes to. */
export function netEffect(writes: Iterable<Write>): Write[] {
  const merged = new Map<string, Write>();
  for (const write of writes) merge(merged, write);
  return [...merged.values()];
}
