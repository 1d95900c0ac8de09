import { defineMerge, equalBytes, type Merge, mergeMaps } from '@satchel/primitives';

/** A keychain's derived scripts by index: one each, or several for `combo`. An empty list means "derive it". */
export type ScriptCache = ReadonlyMap<number, readonly Uint8Array[]>;

/** Changes to a `KeychainTxOutIndex`, by keychain name. */
export interface IndexChangeSet {
  readonly lastRevealed: ReadonlyMap<string, number>;
  /** Spares a reload from deriving every script again. */
  readonly scripts: ReadonlyMap<string, ReadonlyMap<number, readonly Uint8Array[]>>;
}

export function equalScripts(a: readonly Uint8Array[], b: readonly Uint8Array[]): boolean {
  return a === b || (a.length === b.length && a.every((script, position) => equalBytes(script, b[position]!)));
}

/** Where caches disagree one of them is damaged, and nothing here tells which: neither is kept. */
export function mergeCaches(caches: readonly ScriptCache[]): ScriptCache {
  return mergeMaps(caches, (a, b) => (equalScripts(a, b) ? a : []));
}

function mergeAll(parts: readonly IndexChangeSet[]): IndexChangeSet {
  const caches = new Map<string, ScriptCache[]>();
  for (const part of parts) {
    for (const [keychain, cache] of part.scripts) {
      if (cache.size === 0) continue;
      if (!caches.has(keychain)) caches.set(keychain, []);
      caches.get(keychain)!.push(cache);
    }
  }
  return {
    lastRevealed: mergeMaps(
      parts.map((part) => part.lastRevealed),
      Math.max,
    ),
    scripts: new Map(Array.from(caches, ([keychain, list]) => [keychain, mergeCaches(list)])),
  };
}

export const IndexChangeSet: Merge<IndexChangeSet> = /* @__PURE__ */ defineMerge(
  mergeAll,
  ({ lastRevealed, scripts }) => lastRevealed.size === 0 && [...scripts.values()].every((cache) => cache.size === 0),
);
