/** FNV-1a of the bytes from `start` to `end`, folded to 30 bits so that engines keep it as a small integer. */
export function hashScript(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at]!, 0x01000193);
  return (hash ^ (hash >>> 15)) & 0x3fff_ffff;
}

export function isScriptAt(script: Uint8Array, bytes: Uint8Array, start: number, end: number): boolean {
  if (script.length !== end - start) return false;
  for (let i = 0; i < script.length; i++) {
    if (script[i] !== bytes[start + i]) return false;
  }
  return true;
}

export interface TableEntry<Entry> {
  readonly script: Uint8Array;
  /** The next entry whose script has the same hash. */
  collision: Entry | undefined;
}

/** Entries by script, looked up in place within a transaction's bytes. Callers pass the script's `hashScript`. */
export class ScriptTable<Entry extends TableEntry<Entry>> {
  readonly #byHash = new Map<number, Entry>();

  find(hash: number, bytes: Uint8Array, start: number, end: number): Entry | undefined {
    let entry = this.#byHash.get(hash);
    while (entry && !isScriptAt(entry.script, bytes, start, end)) entry = entry.collision;
    return entry;
  }

  add(hash: number, entry: Entry): void {
    entry.collision = this.#byHash.get(hash);
    this.#byHash.set(hash, entry);
  }

  delete(hash: number, entry: Entry): void {
    let other = this.#byHash.get(hash);
    this.#byHash.delete(hash);
    while (other) {
      const next = other.collision;
      if (other !== entry) this.add(hash, other);
      other = next;
    }
  }
}
