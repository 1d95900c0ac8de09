import { hexToBytes } from '@satchel/primitives';
import type { Expression } from './expression.ts';
import { type Fragment, HASH_SIZES, type Node } from './node.ts';
import { fold } from './traverse.ts';
import type { KeyedTree, TreeBuilder } from './tree-builder.ts';

/** The arguments of each name: `e`xpression, `k`ey, `n`umber or `h`ash. With `+`, the last one may repeat. */
const SIGNATURES: Readonly<Record<string, string>> = {
  0: '',
  1: '',
  pk: 'k',
  pkh: 'k',
  pk_k: 'k',
  pk_h: 'k',
  expr_raw_pkh: 'h',
  older: 'n',
  after: 'n',
  sha256: 'h',
  hash256: 'h',
  ripemd160: 'h',
  hash160: 'h',
  and_v: 'ee',
  and_b: 'ee',
  and_n: 'ee',
  or_b: 'ee',
  or_c: 'ee',
  or_d: 'ee',
  or_i: 'ee',
  andor: 'eee',
  thresh: 'ne+',
  multi: 'nk+',
  multi_a: 'nk+',
};

/** Where the fragment's name starts, after any wrappers. */
function nameOffset({ name }: Expression): number {
  return name.indexOf(':') + 1;
}

/** Gives an expression its meaning as a miniscript. No message quotes the text, which may hold a secret. */
export function parseTree<Key>(
  root: Expression,
  builder: TreeBuilder<Key>,
  parseKey: (expression: Expression) => Key,
): KeyedTree<Key> {
  const { fail } = builder;

  /** Checks the name and the count of arguments on the way down, so that nonsense fails before any work. */
  function subexpressionsOf(expression: Expression): readonly Expression[] {
    const { bracket, args, suffix, text, position } = expression;
    const offset = nameOffset(expression);
    const stray = offset > 0 ? expression.name.search(/^:|[^ascdvjntlu]/) : -1;
    if (offset === 1 || stray < offset - 1) throw fail('a wrapper: a, s, c, d, v, j, n, t, l or u', position + stray);
    const name = expression.name.slice(offset);
    const at = position + offset;
    if (!Object.hasOwn(SIGNATURES, name)) throw fail('a miniscript fragment, such as pk, older or and_v', at);
    const signature = SIGNATURES[name]!;
    if (bracket !== (signature ? '(' : undefined)) throw fail(signature ? '"("' : 'no bracket', at + name.length);
    const repeats = signature.endsWith('+');
    if (repeats ? args.length < 2 : args.length !== signature.length) {
      const count = repeats ? 'at least 2 arguments' : `${signature.length} argument${signature[1] ? 's' : ''}`;
      throw fail(`${count} in ${name}, not ${args.length}`, at);
    }
    if (suffix) throw fail('nothing after ")"', position + text.length - suffix.length);
    if (signature === 'nk+') builder.checkMultisig(name as Fragment, args.length - 1, at);
    return signature.includes('e') ? args.slice(repeats ? 1 : 0) : [];
  }

  function parseNumber({ text, position }: Expression): number {
    // Bitcoin Core takes leading zeros too.
    if (!/^\d+$/.test(text) || Number(text) >= 2 ** 32) throw fail('a whole number below 2^31', position);
    return Number(text);
  }

  function parseHash({ text, position }: Expression, size: number): Uint8Array {
    if (text.length !== 2 * size || /[^0-9a-f]/i.test(text)) throw fail(`a hash of ${2 * size} hex digits`, position);
    return hexToBytes(text);
  }

  function buildFragment(name: string, args: readonly Expression[], children: Node[], at: number): Node {
    if (name === 'pk' || name === 'pkh') {
      return builder.add('c', at, { children: [buildFragment(name === 'pk' ? 'pk_k' : 'pk_h', args, [], at)] });
    }
    if (name === 'and_n') return builder.add('andor', at, { children: [...children, builder.add('0', at)] });
    const fragment = name as Fragment;
    const signature = SIGNATURES[name]!;
    if (signature === 'h') return builder.add(fragment, at, { hash: parseHash(args[0]!, HASH_SIZES[fragment]!) });
    const value = signature[0] === 'n' ? parseNumber(args[0]!) : 0;
    const keys = signature.includes('k') ? args.slice(signature.indexOf('k')).map((key) => parseKey(key)) : [];
    return builder.add(fragment, at, { children, keys, value });
  }

  function wrap(letter: string, node: Node, at: number): Node {
    if (letter === 't') return builder.add('and_v', at, { children: [node, builder.add('1', at)] });
    if (letter === 'l') return builder.add('or_i', at, { children: [builder.add('0', at), node] });
    if (letter === 'u') return builder.add('or_i', at, { children: [node, builder.add('0', at)] });
    return builder.add(letter as Fragment, at, { children: [node] });
  }

  return builder.finish(
    fold(root, subexpressionsOf, (expression, children: Node[]) => {
      const { name, args, position } = expression;
      const offset = nameOffset(expression);
      let node = buildFragment(name.slice(offset), args, children, position + offset);
      for (let i = offset - 2; i >= 0; i--) node = wrap(name[i]!, node, position + i);
      return node;
    }),
  );
}
