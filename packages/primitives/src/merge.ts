/**
 * What every kind of changeset offers. Over one wallet's history `merge` is associative, commutative
 * and idempotent, so neither repeats nor order can hurt. Changesets are never changed in place.
 */
export interface Merge<Changes> {
  empty(): Changes;
  isEmpty(changes: Changes): boolean;
  merge(a: Changes, b: Changes): Changes;
  /** As repeated `merge`, in time linear in the total size. */
  mergeAll(parts: readonly Changes[]): Changes;
}

/** An entry that can be overwritten: of two for one key, the one with the higher counter wins. */
export interface Counted {
  readonly counter: number;
}

/** Builds the contract from a merge of many parts, whose merge of none is the empty changeset. */
export function defineMerge<Changes>(
  mergeAll: (parts: readonly Changes[]) => Changes,
  isEmpty: (changes: Changes) => boolean,
): Merge<Changes> {
  return { empty: () => mergeAll([]), isEmpty, merge: (a, b) => mergeAll([a, b]), mergeAll };
}

/** The union of maps, with `pick` deciding where a key repeats. A lone non-empty map is shared, not copied. */
export function mergeMaps<Key, Value>(
  maps: readonly ReadonlyMap<Key, Value>[],
  pick: (a: Value, b: Value) => Value,
): ReadonlyMap<Key, Value> {
  const filled = maps.filter((map) => map.size > 0);
  if (filled.length === 1) return filled[0]!;
  const merged = new Map<Key, Value>();
  for (const map of filled) {
    for (const [key, value] of map) {
      const held = merged.get(key);
      merged.set(key, held === undefined ? value : pick(held, value));
    }
  }
  return merged;
}

/** Picks the higher counter. Writers that raced to the same counter are ordered by `rank`, so all agree. */
export function laterOf<Entry extends Counted>(rank: (entry: Entry) => string): (a: Entry, b: Entry) => Entry {
  return (a, b) => {
    if (a.counter !== b.counter) return a.counter > b.counter ? a : b;
    return rank(a) >= rank(b) ? a : b;
  };
}
