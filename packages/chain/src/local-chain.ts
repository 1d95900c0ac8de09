import {
  type BlockHeader,
  type BlockId,
  checkHash,
  checkInteger,
  checkNetwork,
  invalidArgument,
  NETWORKS,
  type Network,
} from '@satchel/primitives';
import { type BlockEntry, type ChainChangeSet, laterEntry } from './changeset.ts';
import { CheckPoint, checkCheckPoint, checkLookup } from './checkpoint.ts';
import { cannotConnect, connect, reconcile } from './connect.ts';
import { checkEntries, type Entries, entriesBetween, withEntries } from './entries.ts';
import { blockAt, floorHeight, type HeightTree, plant, unite, without } from './height-tree.ts';
import {
  type ChainBlock,
  checkBlock,
  checkHeader,
  checkHeight,
  conflictError,
  conflictWith,
  hashAt,
  hashOf,
} from './known-block.ts';

/**
 * The blocks that a wallet takes to be the best chain: genesis, and any others that it has heard of.
 * Each change returns its changeset, which is empty when there was no news. A call that throws changes nothing.
 */
export class LocalChain {
  #tree: HeightTree;
  #tip!: CheckPoint;
  /** The winning entry at each height, removals included, so that a late or repeated changeset cannot undo it. */
  readonly #entries = new Map<number, BlockEntry>();
  #counter = 0;
  /** Every height that changed, in order. A revision is a position in this list. */
  readonly #changedHeights: number[] = [];

  private constructor(entries: Entries) {
    if (!entries.has(0)) throw invalidArgument('The block at height 0', 'the genesis block', undefined);
    this.#record(withEntries(undefined, entries), entries);
  }

  static forNetwork(network: Network): LocalChain {
    return LocalChain.fromGenesis(NETWORKS[checkNetwork(network)].genesisHash);
  }

  static fromGenesis(hash: string): LocalChain {
    return new LocalChain(new Map([[0, { counter: 0, hash: checkHash('hash', hash) }]]));
  }

  /** Rebuilds a chain from the merge of its first `toChangeSet()` and every changeset since. */
  static fromChangeSet(changes: ChainChangeSet): LocalChain {
    return new LocalChain(checkEntries(changes));
  }

  get tip(): CheckPoint {
    return this.#tip;
  }

  /** Rises with each change. */
  get revision(): number {
    return this.#changedHeights.length;
  }

  /** The heights at which a block was added, replaced or removed after `revision`, each once. */
  heightsChangedSince(revision: number): Iterable<number> {
    return new Set(this.#changedHeights.slice(checkInteger('revision', revision, 0, this.revision)));
  }

  get(height: number): CheckPoint | undefined {
    return this.#tip.get(height);
  }

  /** The known blocks from height `from` to height `to`, both included, highest first. */
  range(from?: number, to?: number): IterableIterator<CheckPoint> {
    return this.#tip.range(from, to);
  }

  contains(block: BlockId): boolean {
    const hash = this.#entries.get(checkLookup('height', block?.height))?.hash;
    if (typeof block.hash !== 'string') throw invalidArgument('hash', '64 hex digits', block.hash);
    return hash === block.hash || hash === block.hash.toLowerCase();
  }

  /** The median time of the block at `height` and the ten before it (BIP113), if all their headers are known. */
  medianTimePast(height: number = this.#tip.height): number | undefined {
    return this.get(height)?.medianTimePast();
  }

  /**
   * Takes in an update's blocks. From the first height at which it contradicts the chain, ours are dropped.
   * Throws `CANNOT_CONNECT` with the height to include if it leaves the fate of one of our blocks open.
   */
  applyUpdate(update: CheckPoint): ChainChangeSet {
    return this.#connect(checkCheckPoint('update', update).tree);
  }

  /** Takes the next block of a feed that skips none, replacing a rival at its height and all above that. */
  applyHeader(header: BlockHeader, height: number): ChainChangeSet {
    const tree = this.#tree;
    if (this.contains({ height: checkHeight('height', height), hash: checkHeader(header).hash })) {
      return this.#change(tree);
    }
    const conflict = conflictWith(tree, height, header);
    if (conflict?.height === 0) throw conflictError(conflict);
    const below = floorHeight(tree, height - 1)!;
    // The feed has skipped the parent's rival, and with it perhaps a payment.
    if (conflict?.height === below) throw cannotConnect(below);
    const isFirst = below === 0 && (conflict !== undefined || this.#tip.height === 0);
    const update = plant(undefined, height, header);
    return this.#connect(isFirst ? plant(update, 0, blockAt(tree, 0)!) : update);
  }

  /** Adds a block that the caller knows to be in this chain, at any height. One that contradicts it is refused. */
  insertBlock(block: ChainBlock): ChainChangeSet {
    const [height, known] = checkBlock(block);
    const conflict = conflictWith(this.#tree, height, known);
    if (conflict) throw conflictError(conflict);
    return this.#change(unite(this.#tree, plant(undefined, height, known)));
  }

  /** Removes a block and all above it. A block that is not in the chain changes nothing. */
  disconnectFrom(block: BlockId): ChainChangeSet {
    return this.#change(this.#treeBelow(block));
  }

  /** @internal `disconnectFrom` and then `applyUpdate`, as one change that happens whole or not at all. */
  disconnectAndUpdate(disconnect: BlockId | undefined, update: CheckPoint | undefined): ChainChangeSet {
    const kept = disconnect === undefined ? this.#tree : this.#treeBelow(disconnect);
    return update === undefined ? this.#change(kept) : this.#connect(checkCheckPoint('update', update).tree, kept);
  }

  /** Takes in the entries that are later than those held, and returns them. */
  applyChangeSet(changes: ChainChangeSet): ChainChangeSet {
    const blocks = new Map<number, BlockEntry>();
    for (const [height, entry] of checkEntries(changes)) {
      const held = this.#entries.get(height);
      const isOtherGenesis = height === 0 && entry.hash !== held?.hash;
      // Another genesis is passed on whatever its counter, to be refused.
      if (!held || isOtherGenesis || laterEntry(held, entry) !== held) blocks.set(height, entry);
    }
    this.#record(withEntries(this.#tree, blocks), blocks);
    return { blocks };
  }

  /** The whole chain: the merge of all its changes. */
  toChangeSet(): ChainChangeSet {
    return { blocks: new Map(this.#entries) };
  }

  /**
   * @internal Catches up with other writers of a store. `base` is the stored tip that we last knew, and `theirs`
   * what was appended since. Our changesets since `base` are void: `changes` takes their place.
   */
  rebase(base: CheckPoint, theirs: ChainChangeSet): { storedTip: CheckPoint; changes: ChainChangeSet } {
    const ours = this.#tree;
    const appended = checkEntries(theirs);
    const stored = withEntries(base.tree, appended);
    const hasChanged = (tree: HeightTree): boolean => entriesBetween(base.tree, tree, 0).size > 0;
    // Where only one side moved there is no contest, even if it moved to a lower tip.
    const next = !hasChanged(ours) ? stored : !hasChanged(stored) ? ours : reconcile(ours, stored);
    if (appended.size > 0) this.#adopt(stored, appended);
    const blocks = entriesBetween(stored, next, this.#counter + 1);
    this.#record(next, blocks);
    return { storedTip: CheckPoint.tipOf(stored), changes: { blocks } };
  }

  /** Goes back to the stored chain, keeping no counter that would outrank the other writers' next entries. */
  #adopt(stored: HeightTree, appended: Entries): void {
    let counter = 0;
    for (const entry of appended.values()) counter = Math.max(counter, entry.counter);
    const entries = new Map<number, BlockEntry>();
    for (let position = this.revision - 1; position >= 0; position--) {
      const height = this.#changedHeights[position]!;
      const entry = this.#entries.get(height)!;
      if (entry.counter <= counter) break;
      entries.set(height, { ...entry, counter });
    }
    this.#record(stored, new Map([...entries, ...entriesBetween(this.#tree, stored, counter), ...appended]));
  }

  #treeBelow(block: BlockId): HeightTree {
    const [height, known] = checkBlock(block);
    if (hashAt(this.#tree, height) !== hashOf(known)) return this.#tree;
    if (height === 0) throw invalidArgument('height', 'above 0, since genesis cannot be disconnected', height);
    return without(this.#tree, height);
  }

  #connect(update: HeightTree, base: HeightTree = this.#tree): ChainChangeSet {
    const next = connect(base, update);
    if (typeof next === 'number') throw cannotConnect(next);
    return this.#change(next);
  }

  #change(next: HeightTree): ChainChangeSet {
    const blocks = entriesBetween(this.#tree, next, this.#counter + 1);
    this.#record(next, blocks);
    return { blocks };
  }

  #record(tree: HeightTree, entries: Entries): void {
    if (entries.size === 0) return;
    this.#tree = tree;
    this.#tip = CheckPoint.tipOf(tree);
    for (const [height, entry] of entries) {
      this.#entries.set(height, entry);
      this.#changedHeights.push(height);
      this.#counter = Math.max(this.#counter, entry.counter);
    }
  }
}
