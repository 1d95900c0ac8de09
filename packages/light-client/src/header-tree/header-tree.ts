import {
  abbreviate,
  BlockHeader,
  type BlockId,
  checkArray,
  checkHash,
  checkInteger,
  checkOptions,
  groupDigits,
  HEADER_SIZE,
  hexToHash,
  invalidArgument,
  isSatchelError,
  type Network,
  SatchelError,
} from '@satchel/primitives';
import { Arena, NONE, ROOT, type Slot } from './arena.ts';
import { Branches } from './branches.ts';
import { HeaderFile } from './header-file.ts';
import { type HeaderTreeOptions, TREE_OPTIONS, type TreeSettings, treeSettings } from './options.ts';
import { PARENT_AT } from './rules.ts';
import { Validator } from './validator.ts';

const MAX_SECONDS_AHEAD = 2 * 3600;
/** A locator lists so many blocks one by one before its steps begin to double. */
const DENSE_LOCATOR_LENGTH = 10;

export interface HeaderEntry extends BlockId {
  readonly header: BlockHeader;
  /** The work of the chain up to and including this header. */
  readonly work: bigint;
}

/** How the active chain changed. Both lists are empty if it did not. */
export interface TipChange {
  /** From the old tip down. */
  readonly disconnected: readonly BlockId[];
  /** Up to the new tip. */
  readonly connected: readonly BlockId[];
}

/**
 * Checked block headers: the chain with the most work, and the forks that may yet overtake it.
 *
 * @example
 * const tree = await HeaderTree.open({ network: 'mainnet', dataDir: 'chain' });
 * const { disconnected, connected } = tree.add(headers);
 * await tree.save();
 */
export class HeaderTree {
  readonly network: Network;
  readonly #settings: TreeSettings;
  readonly #arena: Arena;
  readonly #branches: Branches;
  readonly #validator: Validator;
  #file: HeaderFile | undefined;

  /** A tree in memory only. */
  constructor(options: HeaderTreeOptions) {
    this.#settings = treeSettings(checkOptions('options', options, TREE_OPTIONS));
    const { network, root } = this.#settings;
    this.network = network;
    this.#arena = new Arena(root.header.toBytes(), hexToHash(root.header.hash), root.height, root.work);
    this.#branches = new Branches(this.#arena);
    this.#validator = new Validator(this.#arena, network);
  }

  /** A tree with the chain that was last saved in `dataDir`. The folder is made if it is missing. */
  static async open(options: HeaderTreeOptions & { readonly dataDir: string }): Promise<HeaderTree> {
    const { dataDir, ...rest } = checkOptions('options', options, [...TREE_OPTIONS, 'dataDir']);
    const tree = new HeaderTree(rest);
    const branches = tree.#branches;
    tree.#file = new HeaderFile(dataDir, tree.#settings, {
      length: () => branches.height - branches.rootHeight,
      packedAt: (index) => tree.#arena.packed(branches.at(branches.rootHeight + 1 + index)),
      append: (header, hash) => tree.#restore(header, hash),
    });
    await tree.#file.read();
    return tree;
  }

  /** Genesis, or the checkpoint. */
  get root(): HeaderEntry {
    return this.#entry(ROOT)!;
  }

  get tip(): HeaderEntry {
    return this.#entry(this.#branches.tip)!;
  }

  /** How many headers are held, with the root and the forks. */
  get size(): number {
    return this.#arena.size;
  }

  /** A header of the active chain or of a fork. */
  get(hash: string): HeaderEntry | undefined {
    return this.#entry(this.#find(hash));
  }

  /** The active chain's header at a height. */
  at(height: number): HeaderEntry | undefined {
    return this.#entry(this.#branches.at(checkInteger('height', height)));
  }

  /** The highest header that two blocks both descend from, if both are held. `other` is the tip by default. */
  forkPoint(hash: string, other?: string): HeaderEntry | undefined {
    const [one, two] = [this.#find(hash), other === undefined ? this.#branches.tip : this.#find(other)];
    return one === NONE || two === NONE ? undefined : this.#entry(this.#branches.forkPoint(one, two));
  }

  /** Hashes from a block, by default the tip, down to the root in growing steps, as `getheaders` takes them. */
  locator(from?: string): string[] {
    let slot = from === undefined ? this.#branches.tip : this.#find(from);
    if (slot === NONE) throw invalidArgument('from', 'the hash of a header in the tree', from);
    const hashes = [this.#arena.hash(slot)];
    for (let step = 1; slot !== ROOT; step *= hashes.length > DENSE_LOCATOR_LENGTH ? 2 : 1) {
      slot = this.#branches.ancestor(slot, Math.max(this.#arena.height(slot) - step, this.#branches.rootHeight));
      hashes.push(this.#arena.hash(slot));
    }
    return hashes;
  }

  /** Checks and adds headers, parents first. Known ones are passed over. If one is refused, none is added. */
  add(headers: readonly BlockHeader[]): TipChange {
    const added = this.#admitAll(checkArray('headers', headers));
    if (added.length === 0) return { disconnected: [], connected: [] };
    const { disconnected, connected } = this.#activate(this.#branches.noteAdded(added));
    const idOf = (slot: Slot, hash = this.#arena.hash(slot)): BlockId => ({ height: this.#arena.height(slot), hash });
    // Where all were new, their hashes need not be spelt out again.
    const givenHash = (slot: Slot, index: number): string | undefined =>
      added.length === headers.length && added[index] === slot ? headers[index]!.hash : undefined;
    const change = {
      disconnected: disconnected.map((slot) => idOf(slot)),
      connected: connected.map((slot, index) => idOf(slot, givenHash(slot, index))),
    };
    this.#branches.prune(added.at(-1)!);
    return change;
  }

  /** Resolves once the active chain is on disk. It does nothing for a tree without a `dataDir`. */
  async save(): Promise<void> {
    await this.#file?.save();
  }

  /** @internal Makes a fork's header the tip, and forgets the headers that have more work. */
  settleOn(hash: string): void {
    this.#activate(this.#find(hash));
    this.#branches.cutStrongerForks();
  }

  #admitAll(headers: readonly BlockHeader[]): Slot[] {
    const arena = this.#arena;
    const latestTime = Date.now() / 1000 + MAX_SECONDS_AHEAD;
    const [bytes, hash] = [new Uint8Array(HEADER_SIZE), new Uint8Array(32)];
    const added: Slot[] = [];
    try {
      for (const header of headers) {
        if (!(header instanceof BlockHeader)) throw invalidArgument('Each of headers', 'a BlockHeader', header);
        header.copyTo(bytes, hash);
        const parent = arena.find(bytes, PARENT_AT);
        // The usual header is its parent's first child, and so is new without a second lookup.
        if ((parent === NONE || !arena.isLeaf(parent)) && arena.find(hash) !== NONE) continue;
        if (parent === NONE) throw unconnected(header);
        added.push(this.#admit(bytes, hash, parent, latestTime));
      }
    } catch (error) {
      for (const slot of added.reverse()) arena.remove(slot);
      throw error;
    }
    return added;
  }

  #admit(header: Uint8Array, hash: Uint8Array, parent: Slot, latestTime: number): Slot {
    const work = this.#validator.check(header, hash, parent, latestTime);
    const { maxHeaders: limit, root } = this.#settings;
    if (this.#arena.height(parent) - root.height < limit) return this.#arena.add(header, hash, parent, work);
    const message = `A chain has more than ${groupDigits(limit)} headers. If it is the real one, raise maxHeaders or start from a later checkpoint.`;
    throw new SatchelError('HEADER_LIMIT', message, { limit });
  }

  /** A stored header was on time when it came, whatever the clock says now. */
  #restore(header: Uint8Array, hash: Uint8Array): boolean {
    try {
      this.#branches.extend(this.#admit(header, hash, this.#branches.tip, Infinity));
      return true;
    } catch (error) {
      if (isSatchelError(error)) return false;
      throw error;
    }
  }

  #activate(tip: Slot): { disconnected: Slot[]; connected: Slot[] } {
    const { disconnected, connected } = this.#branches.activate(tip);
    const { height, rootHeight } = this.#branches;
    if (disconnected.length > 0) this.#file?.noteReorg(height - connected.length - rootHeight);
    return { disconnected, connected };
  }

  #find(hash: string): Slot {
    return this.#arena.find(hexToHash(checkHash('hash', hash)));
  }

  #entry(slot: Slot): HeaderEntry | undefined {
    if (slot === NONE) return undefined;
    const header = this.#arena.header(slot);
    return { height: this.#arena.height(slot), hash: header.hash, header, work: this.#arena.work(slot) };
  }
}

function unconnected({ hash, previousHash }: BlockHeader): SatchelError {
  const message = `Header ${abbreviate(hash)} follows ${abbreviate(previousHash)}, which is not in the tree.`;
  return new SatchelError('HEADER_UNCONNECTED', message, { hash, previousHash });
}
