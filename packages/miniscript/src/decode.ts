import { bytesToHex, checkBytes, equalBytes, hash160 } from '@satchel/primitives';
import { HASH_OPCODES } from './encode.ts';
import type { Fail } from './expression.ts';
import { type Fragment, HASH_SIZES, type Node, PREIMAGE_SIZE } from './node.ts';
import * as op from './opcodes.ts';
import type { KeyedTree, TreeBuilder } from './tree-builder.ts';

export interface KeyRules {
  isKey(bytes: Uint8Array): boolean;
  keyForHash?: ((hash: Uint8Array) => Uint8Array | undefined) | undefined;
}

interface Token {
  readonly opcode: number;
  readonly data?: Uint8Array;
  /** What it pushes, if that can be a number. */
  readonly value?: number;
  readonly position: number;
}

/** A stretch of script that some opcode opened and a later one must close. */
interface Block {
  readonly opener: Fragment | undefined;
  /** The children that precede it: the condition, and the branch before ELSE. */
  readonly before: readonly Node[];
  /** Finished expressions, and the children of a `thresh` that still lacks its threshold. */
  readonly items: (Node | Node[])[];
}

const LONGEST_DIRECT_PUSH = 75;

/** Splits a script into opcodes and pushes, with each …VERIFY as two opcodes. */
function tokenize(script: Uint8Array, fail: Fail): Token[] {
  const tokens: Token[] = [];
  for (let position = 0; position < script.length; position++) {
    const opcode = script[position]!;
    if (opcode <= LONGEST_DIRECT_PUSH) {
      const data = script.subarray(position + 1, position + 1 + opcode);
      if (data.length < opcode) throw fail(`a push of ${opcode} bytes`, position);
      const number = opcode <= 4 ? { value: data.reduceRight((value, byte) => value * 256 + byte, 0) } : {};
      tokens.push({ opcode, data, position, ...number });
      position += opcode;
    } else if (opcode >= op.OP_1 && opcode <= op.OP_16) {
      tokens.push({ opcode, value: opcode - op.OP_1 + 1, position });
    } else if (op.hasVerifyForm(opcode - 1)) {
      tokens.push({ opcode: opcode - 1, position }, { opcode: op.VERIFY, position });
    } else {
      tokens.push({ opcode, position });
    }
  }
  return tokens;
}

/**
 * Reads a script from left to right. Each operator takes the shortest expression before it, and whatever
 * then stands side by side is joined by `and_v`: other groupings give the same script and the same type.
 * It is lenient about how numbers and VERIFY are spelled, so the caller must encode the result and compare.
 */
export function decodeTree(script: Uint8Array, builder: TreeBuilder<string>, rules: KeyRules): KeyedTree<string> {
  const tokens = tokenize(script, builder.fail);
  const blocks: Block[] = [{ opener: undefined, before: [], items: [] }];
  let next = 0;
  let position = 0;

  const fail = (expected: string): Error => builder.fail(expected, position);
  const top = (): Block => blocks.at(-1)!;
  const emit = (...[fragment, args]: [Fragment, Parameters<typeof builder.add>[2]?]): void => {
    top().items.push(builder.add(fragment, position, args));
  };
  const open = (opener: Fragment, ...before: Node[]): void => {
    blocks.push({ opener, before, items: [] });
  };

  /** Consumes these opcodes if they come next. A push of n bytes has the opcode n. */
  function accept(...opcodes: number[]): boolean {
    const matches = opcodes.every((opcode, i) => tokens[next + i]?.opcode === opcode);
    if (matches) next += opcodes.length;
    return matches;
  }

  function keyAt(index: number): string | undefined {
    const data = tokens[index]?.data;
    return data && rules.isKey(data) ? bytesToHex(data) : undefined;
  }

  function take(block: Block = top()): Node {
    const item = block.items.pop();
    if (!item || Array.isArray(item)) throw fail('a whole expression before this point');
    return item;
  }

  function close(...openers: (Fragment | undefined)[]): Node {
    const block = blocks.pop()!;
    if (!openers.includes(block.opener)) throw fail('opcodes that open and close in pairs');
    let node = take(block);
    while (block.items.length > 0) node = builder.add('and_v', position, { children: [take(block), node] });
    return node;
  }

  /** The right operand of BOOLAND, BOOLOR or ADD. Nothing but that opcode marks the end of an `s:`. */
  function takeWrapped(): Node {
    const last = top().items.at(-1);
    if (last && !Array.isArray(last) && last.fragment === 'a') return take();
    return builder.add('s', position, { children: [close('s')] });
  }

  function takeSummands(): Node[] {
    return Array.isArray(top().items.at(-1)) ? (top().items.pop() as Node[]) : [take()];
  }

  function readAfterNumber(value: number): void {
    const keys: string[] = [];
    for (let key = keyAt(next); key; key = keyAt(++next)) keys.push(key);
    if (keys.length > 0) {
      if (tokens[next++]?.value !== keys.length || !accept(op.CHECKMULTISIG)) throw fail('a whole multi');
      emit('multi', { keys, value });
    } else if (accept(op.CHECKSEQUENCEVERIFY)) emit('older', { value });
    else if (accept(op.CHECKLOCKTIMEVERIFY)) emit('after', { value });
    else if (accept(op.EQUAL)) emit('thresh', { children: takeSummands(), value });
    else if (value <= 1) emit(value ? '1' : '0');
    else throw fail('a number that is a threshold or a lock');
  }

  function readAfterKey(first: string): void {
    const keys = [first];
    const operator = tokens[next + 2]?.opcode;
    if ((operator !== op.CHECKSIGADD && operator !== op.NUMEQUAL) || !accept(op.CHECKSIG)) {
      emit('pk_k', { keys });
      return;
    }
    for (; keyAt(next) && tokens[next + 1]?.opcode === op.CHECKSIGADD; next += 2) keys.push(keyAt(next)!);
    const value = tokens[next++]?.value;
    if (value === undefined || !accept(op.NUMEQUAL)) throw fail('a whole multi_a');
    emit('multi_a', { keys, value });
  }

  function readKeyHash(): void {
    const hash = Uint8Array.from(tokens[next - 3]!.data!);
    const key = rules.keyForHash?.(hash.slice());
    // A tapscript hashes the x-only form, which a caller may hold with its parity byte.
    const forms = key === undefined ? [] : [checkBytes('The result of keyForHash', key), key.subarray(1)];
    const match = forms.find((form) => rules.isKey(form) && equalBytes(hash160(form), hash));
    if (match) emit('pk_h', { keys: [bytesToHex(match)] });
    else emit('expr_raw_pkh', { hash });
  }

  function readHashLock(): void {
    if (tokens[next++]?.value === PREIMAGE_SIZE && accept(op.EQUAL, op.VERIFY)) {
      for (const fragment of Object.keys(HASH_OPCODES) as Fragment[]) {
        if (!accept(HASH_OPCODES[fragment]!, HASH_SIZES[fragment]!, op.EQUAL)) continue;
        emit(fragment, { hash: Uint8Array.from(tokens[next - 2]!.data!) });
        return;
      }
    }
    throw fail('a whole hash lock');
  }

  function readElse(): void {
    const { opener, before } = top();
    const branch = close(before.length === 0 ? 'or_i' : 'or_c');
    open(opener === 'or_c' ? 'andor' : 'or_i', ...before, branch);
  }

  function readEndIf(): void {
    const { opener, before } = top();
    const last = before.length === 0 ? close('d', 'j') : close('or_c', 'or_d', 'or_i', 'andor');
    emit(opener!, { children: opener === 'andor' ? [before[0]!, last, before[1]!] : [...before, last] });
  }

  function readOperator(): void {
    if (accept(op.CHECKSIG)) emit('c', { children: [take()] });
    else if (accept(op.VERIFY)) emit('v', { children: [take()] });
    else if (accept(op.ZERO_NOT_EQUAL)) emit('n', { children: [take()] });
    else if (accept(op.DUP, op.HASH160, HASH_SIZES.hash160!, op.EQUAL, op.VERIFY)) readKeyHash();
    else if (accept(op.DUP, op.IF)) open('d');
    else if (accept(op.SIZE, op.ZERO_NOT_EQUAL, op.IF)) open('j');
    else if (accept(op.SIZE)) readHashLock();
    else if (accept(op.SWAP)) open('s');
    else if (accept(op.TOALTSTACK)) open('a');
    else if (accept(op.FROMALTSTACK)) emit('a', { children: [close('a')] });
    else if (accept(op.IF)) open('or_i');
    else if (accept(op.NOTIF)) open('or_c', take());
    else if (accept(op.IFDUP, op.NOTIF)) open('or_d', take());
    else if (accept(op.ELSE)) readElse();
    else if (accept(op.ENDIF)) readEndIf();
    else if (accept(op.BOOLAND)) emit('and_b', { children: [takeWrapped(), take()].reverse() });
    else if (accept(op.BOOLOR)) emit('or_b', { children: [takeWrapped(), take()].reverse() });
    else if (accept(op.ADD)) {
      const last = takeWrapped();
      const summands = takeSummands();
      summands.push(last);
      top().items.push(summands);
    } else throw fail(`an opcode or push that miniscript uses in ${builder.context}`);
  }

  while (next < tokens.length) {
    const token = tokens[next]!;
    const key = keyAt(next);
    position = token.position;
    if (key === undefined && token.value === undefined) {
      readOperator();
      continue;
    }
    next++;
    if (key) readAfterKey(key);
    else readAfterNumber(token.value!);
  }
  position = script.length;
  return builder.finish(close(undefined));
}
