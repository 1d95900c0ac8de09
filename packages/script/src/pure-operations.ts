import { ripemd160, sha1 } from '@noble/hashes/legacy.js';
import { equalBytes, hash160, hash256, sha256 } from '@satchel/primitives';
import * as OP from './opcodes.ts';
import { demand } from './rules.ts';
import { isTrue } from './script-number.ts';
import type { Stack } from './stack.ts';

export type PureOperation = (stack: Stack) => void;

/** Replaces the top items, numbered from the deepest, with the listed ones. */
function shuffle(count: number, ...result: number[]): PureOperation {
  return (stack) => {
    const taken = stack.take(count);
    for (const at of result) stack.push(taken[at]!);
  };
}

function arithmetic(count: number, compute: (...operands: number[]) => number | boolean): PureOperation {
  return (stack) => stack.push(compute(...stack.takeNumbers(count)));
}

function digest(hash: (data: Uint8Array) => Uint8Array): PureOperation {
  return (stack) => stack.push(hash(stack.pop()));
}

/** OP_PICK and OP_ROLL: brings to the top the item at the depth that the top item names. */
function fetch(mode: 'copy' | 'move'): PureOperation {
  return (stack) => {
    demand(stack.items.length >= 2, 'INVALID_STACK_OPERATION');
    const depth = stack.toNumber(stack.pop());
    const item = stack.peek(depth);
    if (mode === 'move') stack.items.splice(-1 - depth, 1);
    stack.push(item);
  };
}

function buildTable(): Partial<Record<number, PureOperation>> {
  return {
    [OP.NOP]: shuffle(0),
    [OP.DROP]: shuffle(1),
    [OP.DROP2]: shuffle(2),
    [OP.DUP]: shuffle(1, 0, 0),
    [OP.DUP2]: shuffle(2, 0, 1, 0, 1),
    [OP.DUP3]: shuffle(3, 0, 1, 2, 0, 1, 2),
    [OP.NIP]: shuffle(2, 1),
    [OP.OVER]: shuffle(2, 0, 1, 0),
    [OP.OVER2]: shuffle(4, 0, 1, 2, 3, 0, 1),
    [OP.ROT]: shuffle(3, 1, 2, 0),
    [OP.ROT2]: shuffle(6, 2, 3, 4, 5, 0, 1),
    [OP.SWAP]: shuffle(2, 1, 0),
    [OP.SWAP2]: shuffle(4, 2, 3, 0, 1),
    [OP.TUCK]: shuffle(2, 1, 0, 1),
    [OP.PICK]: fetch('copy'),
    [OP.ROLL]: fetch('move'),
    [OP.IFDUP]: (stack) => {
      if (isTrue(stack.peek())) stack.push(stack.peek());
    },
    [OP.DEPTH]: (stack) => stack.push(stack.items.length),
    [OP.SIZE]: (stack) => stack.push(stack.peek().length),
    [OP.EQUAL]: (stack) => stack.push(equalBytes(stack.pop(), stack.pop())),
    [OP.VERIFY]: (stack) => demand(isTrue(stack.pop()), 'VERIFY'),
    [OP.EQUALVERIFY]: (stack) => demand(equalBytes(stack.pop(), stack.pop()), 'EQUALVERIFY'),
    [OP.NUMEQUALVERIFY]: (stack) => {
      const [a, b] = stack.takeNumbers(2);
      demand(a === b, 'NUMEQUALVERIFY');
    },
    [OP.RETURN]: () => demand(false, 'OP_RETURN'),
    [OP.ADD1]: arithmetic(1, (a) => a + 1),
    [OP.SUB1]: arithmetic(1, (a) => a - 1),
    [OP.NEGATE]: arithmetic(1, (a) => -a),
    [OP.ABS]: arithmetic(1, Math.abs),
    [OP.NOT]: arithmetic(1, (a) => a === 0),
    [OP.NOTEQUAL0]: arithmetic(1, (a) => a !== 0),
    [OP.ADD]: arithmetic(2, (a, b) => a + b),
    [OP.SUB]: arithmetic(2, (a, b) => a - b),
    [OP.BOOLAND]: arithmetic(2, (a, b) => a !== 0 && b !== 0),
    [OP.BOOLOR]: arithmetic(2, (a, b) => a !== 0 || b !== 0),
    [OP.NUMEQUAL]: arithmetic(2, (a, b) => a === b),
    [OP.NUMNOTEQUAL]: arithmetic(2, (a, b) => a !== b),
    [OP.LESSTHAN]: arithmetic(2, (a, b) => a < b),
    [OP.GREATERTHAN]: arithmetic(2, (a, b) => a > b),
    [OP.LESSTHANOREQUAL]: arithmetic(2, (a, b) => a <= b),
    [OP.GREATERTHANOREQUAL]: arithmetic(2, (a, b) => a >= b),
    [OP.MIN]: arithmetic(2, Math.min),
    [OP.MAX]: arithmetic(2, Math.max),
    [OP.WITHIN]: arithmetic(3, (value, min, limit) => min <= value && value < limit),
    [OP.RIPEMD160]: digest(ripemd160),
    [OP.SHA1]: digest(sha1),
    [OP.SHA256]: digest(sha256),
    [OP.HASH160]: digest(hash160),
    [OP.HASH256]: digest(hash256),
  };
}

let table: Partial<Record<number, PureOperation>> | undefined;

/** The operation for an opcode that looks at nothing but the stack, and is the same in every dialect. */
export function pureOperation(opcode: number): PureOperation | undefined {
  table ??= buildTable();
  return table[opcode];
}
