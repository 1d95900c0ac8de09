import { type Counted, type Outpoint, parseOutpoint } from '@satchel/primitives';
import { type ChangeSet, laterBroadcast, laterDraft, laterLabel, laterLock } from './changeset/changeset.ts';
import type { BroadcastEntry, DraftEntry, LabelEntry, LockEntry } from './changeset/entries.ts';
import { unixNow } from './time.ts';

/** Entries that can be overwritten, by key. */
export class EntryTable<Entry extends Counted> {
  readonly entries: Map<string, Entry> = new Map();
  readonly #later: (a: Entry, b: Entry) => Entry;

  constructor(later: (a: Entry, b: Entry) => Entry) {
    this.#later = later;
  }

  get(key: string): Entry | undefined {
    return this.entries.get(key);
  }

  /** The change that overwrites these entries. It takes effect only when it is applied. */
  overwriting(changes: readonly [key: string, fields: Omit<Entry, 'counter'>][]): Map<string, Entry> {
    return new Map(
      changes.map(([key, fields]) => [key, { ...fields, counter: (this.get(key)?.counter ?? 0) + 1 } as Entry]),
    );
  }

  apply(changes: ReadonlyMap<string, Entry> | undefined, onEntry?: (key: string, entry: Entry) => void): void {
    for (const [key, change] of changes ?? []) {
      const held = this.get(key);
      const entry = held ? this.#later(held, change) : change;
      this.entries.set(key, entry);
      onEntry?.(key, entry);
    }
  }
}

/** What the wallet's user decided, as opposed to what the chain says: locks, drafts, broadcasts and labels. */
export class Records {
  readonly locks: EntryTable<LockEntry> = new EntryTable(laterLock);
  readonly drafts: EntryTable<DraftEntry> = new EntryTable(laterDraft);
  readonly broadcasts: EntryTable<BroadcastEntry> = new EntryTable(laterBroadcast);
  readonly labels: EntryTable<LabelEntry> = new EntryTable(laterLabel);
  /** The outpoints that are locked now, split once. */
  readonly locked: Map<Outpoint, { txid: string; vout: number }> = new Map();
  readonly #open = new Map<string, DraftEntry>();
  readonly #changeIndexes = new Map<string, Set<number>>();

  apply(changes: Partial<ChangeSet>): void {
    this.locks.apply(changes.locks, (outpoint, { locked }) => {
      if (locked) this.locked.set(outpoint, parseOutpoint(outpoint));
      else this.locked.delete(outpoint);
    });
    this.drafts.apply(changes.drafts, (txid, draft) => {
      if (draft.state === 'open') this.#open.set(txid, draft);
      else this.#open.delete(txid);
      if (draft.change)
        this.#changeIndexes.set(
          draft.change.keychain,
          this.changeIndexes(draft.change.keychain).add(draft.change.index),
        );
    });
    this.broadcasts.apply(changes.broadcasts);
    this.labels.apply(changes.labels);
  }

  /** The drafts that reserve coins now, by txid. */
  openDrafts(): ReadonlyMap<string, DraftEntry> {
    const now = unixNow();
    for (const [txid, { expiresAt }] of this.#open) if (expiresAt <= now) this.#open.delete(txid);
    return this.#open;
  }

  /** The txid of the open draft that reserves each outpoint. */
  reservations(): Map<Outpoint, string> {
    const reserved = new Map<Outpoint, string>();
    for (const [txid, { inputs }] of this.openDrafts()) for (const outpoint of inputs) reserved.set(outpoint, txid);
    return reserved;
  }

  /** The indexes that any draft ever took for its change. They serve as change again, never for receiving. */
  changeIndexes(keychain: string): Set<number> {
    return this.#changeIndexes.get(keychain) ?? new Set();
  }

  label(kind: 'tx' | 'addr' | 'output', name: string): string | undefined {
    return this.labels.entries.size === 0 ? undefined : (this.labels.get(`${kind}:${name}`)?.label ?? undefined);
  }
}
