export interface WalletErrors {
  /** A view was asked for at a tip that the chain does not hold. */
  UNKNOWN_TIP: { height: number; hash: string };
}
