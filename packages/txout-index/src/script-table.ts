/** FNV-1a of the bytes from `start` to `end`, folded to 30 bits so that engines keep it as a small integer. */
export function hashScript(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at]!, 0x01000193);
  return (hash ^ (hash >>> 15)) & 0x3fff_ffff;
}

function isScriptAt(script: Uint8Array, bytes: Uint8Array, start: number, end: number): boolean {
  if (script.length !== end - start) return false;
  for (let i = 0; i < script.length; i++) {
    if (script[i] !== bytes[start + i]) return false;
  }
  return true;
}

const DELETED = -1;

/**
 * Entries by script, looked up in place within a transaction's bytes. Callers pass the script's `hashScript`.
 * It probes a flat array, so a stranger's script, which is nearly every script of a block, costs one memory read.
 */
export class ScriptTable<Entry extends { readonly script: Uint8Array }> {
  /** Pairs of a hash and an entry's position plus one, which is 0 in a free pair. At most half are taken. */
  #slots = new Int32Array(64);
  readonly #entries: Entry[] = [];

  find(hash: number, bytes: Uint8Array, start: number, end: number): Entry | undefined {
    const position = this.#slots[this.#slotOf(hash, bytes, start, end) + 1]!;
    return position > 0 ? this.#entries[position - 1] : undefined;
  }

  /** Only for a script that is not in the table. */
  add(hash: number, entry: Entry): void {
    if (4 * this.#entries.length >= this.#slots.length) this.#grow();
    this.#place(hash, this.#entries.push(entry));
  }

  delete(hash: number, script: Uint8Array): void {
    this.#slots[this.#slotOf(hash, script, 0, script.length)] = DELETED;
  }

  /** The pair that holds a script, or else a free one. */
  #slotOf(hash: number, bytes: Uint8Array, start: number, end: number): number {
    const slots = this.#slots;
    const mask = slots.length - 1;
    let at = (hash << 1) & mask;
    for (; slots[at + 1] !== 0; at = (at + 2) & mask) {
      if (slots[at] === hash && isScriptAt(this.#entries[slots[at + 1]! - 1]!.script, bytes, start, end)) break;
    }
    return at;
  }

  #place(hash: number, position: number): void {
    const slots = this.#slots;
    const mask = slots.length - 1;
    let at = (hash << 1) & mask;
    while (slots[at + 1] !== 0) at = (at + 2) & mask;
    slots[at] = hash;
    slots[at + 1] = position;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += 2) if (old[at + 1] !== 0) this.#place(old[at]!, old[at + 1]!);
  }
}
