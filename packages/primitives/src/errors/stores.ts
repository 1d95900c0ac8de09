export interface StoreErrors {
  /** Another writer appended first. A wallet catches up and tries again by itself. */
  STORE_CONFLICT: object;
}
