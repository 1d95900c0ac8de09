export interface ChainErrors {
  /** A chain update does not say whether our block at `height` still stands. */
  CANNOT_CONNECT: { height: number };
}
