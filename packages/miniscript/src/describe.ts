import { childrenOf, type Fragment, type Node } from './node.ts';
import { descend, fold } from './traverse.ts';
import { printType } from './type-rules.ts';

/** A fragment of a miniscript. Shorthands are spelled out: `pk(A)` is a `c` with a `pk_k` as its child. */
export interface MiniscriptNode<Key = string> {
  readonly fragment: Fragment;
  readonly type: string;
  readonly children: readonly MiniscriptNode<Key>[];
  /** Its own keys, not those of its children. */
  readonly keys: readonly Key[];
  /** The threshold, or the argument of `older` or `after`. */
  readonly value: number | undefined;
  readonly hash: Uint8Array | undefined;
}

/** Copies of the nodes for callers to keep, parents first. */
export function describeNodes<Key>(root: Node, keys: readonly Key[]): MiniscriptNode<Key>[] {
  const copy = (node: Node, children: MiniscriptNode<Key>[]): MiniscriptNode<Key> => ({
    fragment: node.fragment,
    type: printType(node.type),
    children,
    keys: node.keys.map(({ index }) => keys[index]!),
    value: node.value || undefined,
    hash: node.hash?.slice(),
  });
  const nodes: MiniscriptNode<Key>[] = [];
  descend(fold(root, childrenOf, copy), (node) => {
    nodes.push(node);
    return node.children;
  });
  return nodes;
}
