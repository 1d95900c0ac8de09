export interface StoreErrors {
  /** Another writer appended first. A wallet catches up and tries again by itself. */
  STORE_CONFLICT: object;
  /** Stored data is cut short, altered or partly missing. It is left untouched. */
  STORE_CORRUPT: object;
  /** The file or database belongs to another program. It is left untouched. */
  STORE_FOREIGN: object;
  /** The store no longer holds what was read from it: it was deleted, or swapped for a backup or another wallet. */
  STORE_REPLACED: object;
  /** The disk, or a quota, is full. */
  STORE_FULL: object;
  /** The store may not be written. */
  STORE_READ_ONLY: object;
  /** Someone else held the store's lock for longer than `timeoutMs`. */
  STORE_BUSY: object;
  /** The store cannot be reached: a missing folder, a server that is down, a wrong password, an I/O error. */
  STORE_UNAVAILABLE: object;
  /** The store was closed. */
  STORE_CLOSED: object;
  /** A store failed a check of the conformance suite. */
  STORE_NONCONFORMING: { failed: readonly string[] };
}
