import { concatBytes, hexToBytes, isSatchelError, Transaction } from '@satchel/primitives';
import { OP, pushData, pushNumber } from '../src/index.ts';
import { pushLiteral } from '../src/instructions.ts';

/** The opcodes that `OP` spells otherwise, or has no use for. */
const OTHER_NAMES = {
  '1NEGATE': 0x4f,
  VER: 0x62,
  VERIF: 0x65,
  VERNOTIF: 0x66,
  '2DROP': 0x6d,
  '2DUP': 0x6e,
  '3DUP': 0x6f,
  '2OVER': 0x70,
  '2ROT': 0x71,
  '2SWAP': 0x72,
  CAT: 0x7e,
  SUBSTR: 0x7f,
  LEFT: 0x80,
  RIGHT: 0x81,
  INVERT: 0x83,
  AND: 0x84,
  OR: 0x85,
  XOR: 0x86,
  RESERVED1: 0x89,
  RESERVED2: 0x8a,
  '1ADD': 0x8b,
  '1SUB': 0x8c,
  '2MUL': 0x8d,
  '2DIV': 0x8e,
  '0NOTEQUAL': 0x92,
  MUL: 0x95,
  DIV: 0x96,
  MOD: 0x97,
  LSHIFT: 0x98,
  RSHIFT: 0x99,
};

function assembleWord(word) {
  if (/^-?\d+$/.test(word)) {
    if (Number.isSafeInteger(Number(word))) return pushNumber(Number(word));
    throw new Error(`${word} is too large`);
  }
  if (word.startsWith('0x')) return hexToBytes(word.slice(2));
  if (word.startsWith("'")) return pushLiteral(new TextEncoder().encode(word.slice(1, -1)));
  const name = word.replace(/^OP_/, '');
  const opcode = /^NOP\d+$/.test(name) ? OP.NOP1 - 1 + Number(name.slice(3)) : (OP[name] ?? OTHER_NAMES[name]);
  if (opcode === undefined) throw new Error(`Unknown opcode ${word}`);
  return Uint8Array.of(opcode);
}

/** Assembles text (numbers, opcodes, 'strings' and raw 0x bytes) and byte arrays, which are pushed. */
export function asm(...parts) {
  return concatBytes(
    ...parts.flatMap((part) =>
      typeof part === 'string' ? part.split(/\s+/).filter(Boolean).map(assembleWord) : [pushData(part)],
    ),
  );
}

export const filled = (length, byte = 1) => new Uint8Array(length).fill(byte);
export const EMPTY = new Uint8Array();

/** 'OK', or the rule that a verification reports. */
export function outcomeOf(verify) {
  try {
    verify();
    return 'OK';
  } catch (error) {
    if (isSatchelError(error, 'SCRIPT_FAILED') || isSatchelError(error, 'TRANSACTION_RULE_BROKEN')) return error.rule;
    throw error;
  }
}

/** A copy of a transaction with fields of one input replaced. */
export function withInput(tx, index, fields) {
  const inputs = tx.inputs.map((input, at) => (at === index ? { ...input, ...fields } : input));
  return Transaction.create({ version: tx.version, lockTime: tx.lockTime, outputs: tx.outputs, inputs });
}
