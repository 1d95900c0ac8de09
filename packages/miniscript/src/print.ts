import { bytesToHex } from '@satchel/primitives';
import type { Node } from './node.ts';
import { descend } from './traverse.ts';

function isBareKey({ fragment }: Node): boolean {
  return fragment === 'pk_k' || fragment === 'pk_h';
}

/** The letter and the inner node, if the node is written as a wrapper. */
function asWrapper({ fragment, children }: Node): [string, Node] | undefined {
  const [x, y] = children as [Node, Node];
  if (fragment === 'and_v' && y.fragment === '1') return ['t', x];
  if (fragment === 'or_i' && x.fragment === '0') return ['l', y];
  if (fragment === 'or_i' && y.fragment === '0') return ['u', x];
  return fragment.length === 1 && x && !(fragment === 'c' && isBareKey(x)) ? [fragment, x] : undefined;
}

/** The text of a miniscript, with every shorthand that applies, as Bitcoin Core writes it. */
export function printTree(root: Node, keys: readonly string[]): string {
  const pieces: string[] = [];
  descend<Node | string>(root, (item) => {
    if (typeof item === 'string') {
      pieces.push(item);
      return [];
    }
    let node = item;
    for (let wrapper = asWrapper(node); wrapper; wrapper = asWrapper(node)) {
      pieces.push(wrapper[0]);
      node = wrapper[1];
    }
    if (node !== item) pieces.push(':');
    let name: string = node.fragment;
    if (name === 'c') {
      node = node.children[0]!;
      name = node.fragment === 'pk_k' ? 'pk' : 'pkh';
    }
    const args = [...node.keys.map(({ index }) => keys[index]!), ...node.children];
    if (node.value) args.unshift(String(node.value));
    if (node.hash) args.push(bytesToHex(node.hash));
    if (name === 'andor' && node.children[2]!.fragment === '0') {
      name = 'and_n';
      args.pop();
    }
    return args.length === 0 ? [name] : [name, ...args.flatMap((arg, i) => [i ? ',' : '(', arg]), ')'];
  });
  return pieces.join('');
}
