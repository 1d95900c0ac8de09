export interface HeaderErrors {
  /** A header breaks a rule of its network. */
  INVALID_HEADER: { height: number; hash: string; rule: 'work' | 'bits' | 'median-time' | 'future-time' | 'time-warp' };
  /** The header tree lacks a header's parent. */
  HEADER_UNCONNECTED: { hash: string; previousHash: string };
  /** A chain has more headers than `maxHeaders` allows. */
  HEADER_LIMIT: { limit: number };
  /** The wallet needs the block at `height`, which lies below the light client's checkpoint. */
  BELOW_CHECKPOINT: { height: number; checkpointHeight: number };
  /** Peers disagree about block filters from `height` on, and nothing proves who is right. */
  FILTER_CONFLICT: { height: number; peers: readonly string[] };
}
