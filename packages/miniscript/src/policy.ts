import { AbsoluteLockTime, bytesToHex, RelativeLockTime } from '@satchel/primitives';
import { childrenOf, type HashAlgorithm, type Node } from './node.ts';
import { descend, fold } from './traverse.ts';

/** What a script asks of a spender, without how it checks. "And" is a threshold of all, and "or" a threshold of one. */
export type Policy<Key = string> =
  | { readonly type: 'always' | 'never' }
  | { readonly type: 'key'; readonly key: Key }
  | { readonly type: 'key-hash'; readonly hash: string }
  | { readonly type: 'after'; readonly lock: AbsoluteLockTime }
  | { readonly type: 'older'; readonly lock: RelativeLockTime }
  | { readonly type: 'preimage'; readonly algorithm: HashAlgorithm; readonly hash: string }
  | { readonly type: 'threshold'; readonly k: number; readonly policies: readonly Policy<Key>[] };

function threshold<Key>(k: number, policies: readonly Policy<Key>[]): Policy<Key> {
  return { type: 'threshold', k, policies };
}

function partsOf<Key>(policy: Policy<Key>): readonly Policy<Key>[] {
  return policy.type === 'threshold' ? policy.policies : [];
}

function connectiveOf<Key>(policy: Policy<Key>): 'and' | 'or' | undefined {
  if (policy.type !== 'threshold') return undefined;
  return policy.k === 1 ? 'or' : policy.k === policy.policies.length ? 'and' : undefined;
}

function withoutConstants<Key>(policy: Policy<Key>, parts: Policy<Key>[]): Policy<Key> {
  if (policy.type !== 'threshold') return policy;
  const k = policy.k - parts.filter(({ type }) => type === 'always').length;
  const rest = parts.filter(({ type }) => type !== 'always' && type !== 'never');
  if (k <= 0) return { type: 'always' };
  if (k > rest.length) return { type: 'never' };
  return rest.length === 1 ? rest[0]! : threshold(k, rest);
}

/** The parts of an "and" or "or", with those of the same connective opened up, however deep. */
function mergedPartsOf<Key>(policy: Policy<Key>): readonly Policy<Key>[] {
  const connective = connectiveOf(policy);
  if (!connective) return partsOf(policy);
  const parts: Policy<Key>[] = [];
  descend(policy, (part) => {
    if (connectiveOf(part) === connective) return partsOf(part);
    parts.push(part);
    return [];
  });
  return parts;
}

/** The same policy without constant parts, thresholds of one part, or "and" in "and" and "or" in "or". */
export function simplifyPolicy<Key>(root: Policy<Key>): Policy<Key> {
  return fold(fold(root, partsOf, withoutConstants<Key>), mergedPartsOf, (policy, parts: Policy<Key>[]) => {
    if (policy.type !== 'threshold') return policy;
    return threshold(connectiveOf(policy) === 'and' ? parts.length : policy.k, parts);
  });
}

export function liftTree<Key>(root: Node, keys: readonly Key[]): Policy<Key> {
  const liftNode = (node: Node, parts: Policy<Key>[]): Policy<Key> => {
    const { fragment, value, hash } = node;
    if (fragment === '0' || fragment === '1') return { type: fragment === '1' ? 'always' : 'never' };
    if (fragment === 'after') return { type: fragment, lock: AbsoluteLockTime.fromConsensus(value) };
    if (fragment === 'older') return { type: fragment, lock: RelativeLockTime.fromConsensus(value) };
    if (fragment === 'expr_raw_pkh') return { type: 'key-hash', hash: bytesToHex(hash!) };
    if (hash) return { type: 'preimage', algorithm: fragment as HashAlgorithm, hash: bytesToHex(hash) };
    if (fragment === 'andor') return threshold(1, [threshold(2, parts.slice(0, 2)), parts[2]!]);
    const signers = node.keys.map(({ index }): Policy<Key> => ({ type: 'key', key: keys[index]! }));
    return threshold(value || (fragment.startsWith('and') ? 2 : 1), [...signers, ...parts]);
  };
  return simplifyPolicy(fold(root, childrenOf, liftNode));
}
