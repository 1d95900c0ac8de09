import { type BlockHeader, defineMerge, laterOf, type Merge, mergeMaps } from '@satchel/primitives';

/** What stands at one height. */
export interface BlockEntry {
  /** Of two entries for one height, the one with the higher counter wins. */
  readonly counter: number;
  /** `null` where the block was removed. */
  readonly hash: string | null;
  readonly header?: BlockHeader;
}

/** Changes to a `LocalChain`, by height. */
export interface ChainChangeSet {
  readonly blocks: ReadonlyMap<number, BlockEntry>;
}

export const laterEntry: (a: BlockEntry, b: BlockEntry) => BlockEntry = /* @__PURE__ */ laterOf(
  ({ hash, header }: BlockEntry) => `${hash ?? ''}${header ? '+' : ''}`,
);

export const ChainChangeSet: Merge<ChainChangeSet> = /* @__PURE__ */ defineMerge<ChainChangeSet>(
  (parts) => ({
    blocks: mergeMaps(
      parts.map((part) => part.blocks),
      laterEntry,
    ),
  }),
  (changes) => changes.blocks.size === 0,
);
