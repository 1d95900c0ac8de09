import type { Anchor } from './changeset.ts';
import type { NodeMap } from './node-map.ts';
import { byTxid, type TxNode } from './tx-node.ts';

/**
 * Where a transaction that counts stands: at its anchor; confirmed at or below the height of a
 * confirmed descendant, with no anchor of its own; or pending, with neither field.
 */
export type Position = Anchor | { readonly height?: number; readonly hash?: undefined; readonly time?: undefined };

const PENDING: Position = {};

/** The rank of a transaction that only a block outside the chain vouches for: after every sighting. */
const NEVER_SEEN = -1;

/**
 * One run of the rules that decide which transactions count:
 *
 * 1. Transactions anchored in the chain count, lowest block first.
 * 2. Then the others, last seen first, and last those known only from blocks that left the chain.
 * 3. A transaction counts together with all its ancestors, or not at all. It does not if one of them
 *    conflicts with another or with what counts already, is an unconfirmed coinbase, or was evicted
 *    no earlier than this transaction was last seen.
 *
 * It decides a region of the graph whose every outside neighbour is anchored in the chain and counts.
 */
export class Resolution {
  /** The nodes that count, ancestors first. */
  readonly accepted: TxNode[] = [];
  readonly #region: readonly TxNode[];
  readonly #positions: NodeMap<Position>;
  readonly #anchorOf: (node: TxNode) => Anchor | undefined;
  readonly #refused = new Set<TxNode>();

  constructor(region: readonly TxNode[], positions: NodeMap<Position>, anchorOf: (node: TxNode) => Anchor | undefined) {
    this.#region = region;
    this.#positions = positions;
    this.#anchorOf = anchorOf;
    for (const node of region) positions.delete(node);
  }

  /** Returns false, half done, if confirmed transactions contradict each other: only then does their order matter. */
  decideIfConsistent(): boolean {
    if (!this.#region.every(this.#acceptIfConfirmed, this)) return false;
    this.#decideUnanchored();
    return true;
  }

  /** Returns false for a confirmed transaction that cannot count. */
  #acceptIfConfirmed(node: TxNode): boolean {
    if (this.#positions.has(node)) return true;
    const anchor = this.#anchorOf(node);
    if (!anchor && !node.children().some(this.#anchorOf)) return true;
    if (!anchor || !this.#standsAlone(node)) return this.#claim(node, undefined);
    this.#accept(node, anchor);
    return true;
  }

  /** Decides a region that is the whole graph, whatever it holds. Returns whether it was consistent. */
  decideInOrder(): boolean {
    const anchored = this.#region
      .filter(this.#anchorOf)
      .map((node) => ({ node, height: this.#anchorOf(node)!.height }));
    anchored.sort((a, b) => a.height - b.height || byTxid(a.node, b.node));
    const refused = anchored.filter(({ node }) => !this.#claim(node, undefined));
    this.#decideUnanchored();
    return refused.length === 0;
  }

  #decideUnanchored(): void {
    // Children come first in reverse, so a height passes down a whole line of unanchored ancestors.
    for (let at = this.accepted.length - 1; at >= 0; at--) {
      const node = this.accepted[at]!;
      if (this.#positions.get(node) !== PENDING) continue;
      const heights = node.children().map((child) => this.#positions.get(child)?.height ?? Infinity);
      this.#positions.set(node, { height: heights.reduce((a, b) => Math.min(a, b)) });
    }
    const candidates = this.#region.filter((node) => !this.#positions.has(node) && isVouchedFor(node));
    candidates.sort((a, b) => rankOf(b) - rankOf(a) || byTxid(a, b));
    for (const node of candidates) this.#claim(node, rankOf(node));
  }

  #standsAlone(node: TxNode): boolean {
    return node.spends.every(
      ({ parent, spenders }) => spenders.length === 1 && (!parent.tx || this.#positions.has(parent)),
    );
  }

  #accept(node: TxNode, position: Position): void {
    this.#positions.set(node, position);
    this.accepted.push(node);
  }

  /** Rule 3. `seenAt` is `undefined` for a claim that a block makes. */
  #claim(node: TxNode, seenAt: number | undefined): boolean {
    if (this.#positions.has(node)) return true;
    const family = new Set<TxNode>();
    const path = [{ node, unvisited: node.parents() }];
    for (let step = path.at(-1); step; step = path.at(-1)) {
      const parent = step.unvisited.pop();
      if (parent) {
        const isNew = !this.#positions.has(parent) && !family.has(parent);
        if (isNew) path.push({ node: parent, unvisited: this.#refused.has(parent) ? [] : parent.parents() });
      } else if (this.#canCount(step.node, seenAt)) {
        family.add(step.node);
        path.pop();
      } else {
        // Later claims rank lower, so the cause holds for them too: no need to walk here again.
        for (const descendant of path) this.#refused.add(descendant.node);
        return false;
      }
    }
    for (const member of family) {
      if (member.rivals().some((rival) => family.has(rival))) {
        this.#refused.add(node);
        return false;
      }
    }
    for (const member of family) this.#accept(member, (seenAt === undefined && this.#anchorOf(member)) || PENDING);
    return true;
  }

  #canCount(node: TxNode, seenAt: number | undefined): boolean {
    if (this.#refused.has(node) || node.rivals().some((rival) => this.#positions.has(rival))) return false;
    return seenAt === undefined || survivesUnconfirmed(node, seenAt);
  }
}

function isVouchedFor(node: TxNode): boolean {
  return node.sightings.lastSeen !== undefined || node.anchors.length > 0;
}

function rankOf(node: TxNode): number {
  return node.sightings.lastSeen ?? NEVER_SEEN;
}

function survivesUnconfirmed(node: TxNode, seenAt: number): boolean {
  const { lastEvicted } = node.sightings;
  return !node.tx!.isCoinbase && (lastEvicted === undefined || lastEvicted < seenAt);
}

/**
 * Decides a new unanchored transaction that has no child and no rival and whose parents count, and says
 * whether it was one. Such a transaction cannot change any other decision, so a long chain grows cheaply.
 */
export function decideIfLeaf(node: TxNode, positions: NodeMap<Position>): boolean {
  const isLeaf = !positions.has(node) && node.children().length === 0 && node.rivals().length === 0;
  if (!isLeaf || node.anchors.length > 0 || !node.parents().every((parent) => positions.has(parent))) return false;
  if (isVouchedFor(node) && survivesUnconfirmed(node, rankOf(node))) positions.set(node, PENDING);
  return true;
}
