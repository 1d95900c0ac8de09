import { MAX_STANDARD_WEIGHT } from '@satchel/coin-select';
import { abbreviate, type Outpoint, parseOutpoint, SatchelError, type TxIn } from '@satchel/primitives';
import { reachable, type TxNode } from '@satchel/tx-graph';
import type { WalletState } from '../state.ts';
import type { Input } from './input.ts';
import { nodeVsize } from './sigops.ts';

export const TRUC_VERSION = 3;

/** How many unconfirmed transactions nodes allow in a line of ancestors or descendants, and their size together. */
const FAMILY_LIMITS = { count: 25, vsize: 101_000 };
/** BIP431. */
const TRUC_LIMITS = { count: 2, weight: 40_000, childWeight: 4000 };

/** A stranger's transaction that was never seen, and is held only for its outputs, may well be confirmed. */
export function isInMempool({ history }: WalletState, node: TxNode): boolean {
  return history.pending.has(node) && (node.sightings.lastSeen !== undefined || history.get(node) !== undefined);
}

export function unconfirmedParent(state: WalletState, { txid, height }: Input): TxNode | undefined {
  const node = height === undefined ? state.graph.node(txid) : undefined;
  return node && isInMempool(state, node) ? node : undefined;
}

export function withAncestors(state: WalletState, nodes: Iterable<TxNode>): Set<TxNode> {
  return reachable(nodes, (node) => node.parents().filter((parent) => isInMempool(state, parent)));
}

export function withDescendants({ history }: WalletState, node: TxNode): Set<TxNode> {
  return reachable([node], (parent) => parent.children().filter((child) => history.pending.has(child)));
}

export function knownFee({ graph }: WalletState, { txid, tx }: TxNode): bigint {
  const { fee, missing } = graph.feeOf(tx!);
  if (fee !== undefined) return fee;
  const message = `The fee of transaction ${abbreviate(txid)} is unknown, since outputs that it spends are. Sync with fetchPrevouts, or give them to applyUpdate as txOuts.`;
  throw new SatchelError('FEE_UNKNOWN', message, { txid, missing });
}

/** Together, as nodes count them. */
export function vsizeOf({ graph }: WalletState, nodes: Iterable<TxNode>): number {
  const spentBy = ({ txid, vout }: TxIn): Uint8Array | undefined => graph.node(txid)?.output(vout)?.script;
  return [...nodes].reduce((sum, { tx }) => sum + nodeVsize(tx!, spentBy), 0);
}

/** The unconfirmed ancestors of a transaction that is being built, and the room that nodes leave for more. */
export class Family {
  readonly ancestors: Set<TxNode> = new Set();
  readonly #state: WalletState;
  readonly #isTruc: boolean;
  readonly #evicted: ReadonlySet<TxNode>;
  readonly #reservations: ReadonlyMap<Outpoint, string>;

  constructor(
    state: WalletState,
    version: number,
    evicted: ReadonlySet<TxNode>,
    reservations: ReadonlyMap<Outpoint, string>,
  ) {
    this.#state = state;
    this.#isTruc = version === TRUC_VERSION;
    this.#evicted = evicted;
    this.#reservations = reservations;
  }

  get maxWeight(): number {
    if (this.#isTruc) return this.ancestors.size > 0 ? TRUC_LIMITS.childWeight : TRUC_LIMITS.weight;
    return Math.max(Math.min(MAX_STANDARD_WEIGHT, 4 * (FAMILY_LIMITS.vsize - vsizeOf(this.#state, this.ancestors))), 0);
  }

  /** Takes an unconfirmed parent in, or says why nodes would refuse it. */
  admit(parent: TxNode): string | undefined {
    if (this.ancestors.has(parent)) return undefined;
    const limit = this.#isTruc ? TRUC_LIMITS.count : FAMILY_LIMITS.count;
    const tooMany = `would make a chain of more than ${limit} unconfirmed transactions, which nodes refuse`;
    if (this.ancestors.size + 1 >= limit) return tooMany;
    const added = [...withAncestors(this.#state, [parent])].filter((node) => !this.ancestors.has(node));
    // A reorg can put both kinds in one line of ancestors, so the parent's version alone does not tell.
    const misfit = added.find(({ tx }) => (tx!.version === TRUC_VERSION) !== this.#isTruc);
    if (misfit) {
      return `comes from an unconfirmed transaction of version ${misfit.tx!.version}, and version 3 mixes with no other until confirmed`;
    }
    if (this.ancestors.size + added.length >= limit) return tooMany;
    if (added.some((node) => this.#descendantCount(node) >= limit)) return tooMany;
    for (const node of added) this.ancestors.add(node);
    return undefined;
  }

  /** With the node itself. A second child of a version 3 parent would evict the first, so there drafts count too. */
  #descendantCount(node: TxNode): number {
    const staying = [...withDescendants(this.#state, node)].filter((member) => !this.#evicted.has(member));
    const hasDraftChild =
      this.#isTruc && [...this.#reservations.keys()].some((outpoint) => parseOutpoint(outpoint).txid === node.txid);
    return staying.length + Number(hasDraftChild);
  }
}
