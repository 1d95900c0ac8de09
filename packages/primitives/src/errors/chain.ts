export interface ChainErrors {
  /** A chain update does not say whether our block at `height` still stands. */
  CANNOT_CONNECT: { height: number };
  /** Two blocks, or a block and the parent hash of the next, disagree about the hash at `height`. */
  BLOCK_CONFLICT: { height: number };
  /** No keychain has this name. */
  UNKNOWN_KEYCHAIN: { keychain: string };
  /** Two keychains have the same descriptor. */
  DUPLICATE_KEYCHAIN: { keychain: string; other: string };
  /** A keychain cannot be revealed or watched past index `limit`. */
  KEYCHAIN_EXHAUSTED: { keychain: string; limit: number };
}
