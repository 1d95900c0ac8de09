import { hash160, invalidArgument } from '@satchel/primitives';
import { type KeySlot, type Node, PREIMAGE_SIZE, type Term, type Tree } from './node.ts';
import * as op from './opcodes.ts';
import { descend } from './traverse.ts';

/** A push of a key or of its hash. */
interface KeyPush {
  readonly key: KeySlot;
  readonly hashed: boolean;
}

/** An opcode, data to push, a key to push, or a child's script. */
export type ScriptPart = number | Uint8Array | KeyPush | Node;

export const HASH_OPCODES: Readonly<Record<string, number>> = {
  sha256: op.SHA256,
  hash256: op.HASH256,
  ripemd160: op.RIPEMD160,
  hash160: op.HASH160,
};

const KEY_HASH_SIZE = 20;

/** The shortest push of a positive number: little-endian, with the top bit clear because it is the sign. */
function number(value: number): ScriptPart {
  if (value <= 16) return op.OP_1 + value - 1;
  const bytes: number[] = [];
  for (let rest = value; rest > 0 || bytes.at(-1)! > 0x7f; rest >>>= 8) bytes.push(rest & 0xff);
  return Uint8Array.from(bytes);
}

/** The translation table of BIP379. */
export function scriptParts({ fragment, children, keys, value, hash }: Term): ScriptPart[] {
  const [x, y, z] = children as [Node, Node, Node];
  const pushes = keys.map((key) => ({ key, hashed: fragment === 'pk_h' }));
  switch (fragment) {
    case '0':
      return [op.OP_0];
    case '1':
      return [op.OP_1];
    case 'pk_k':
      return pushes;
    case 'pk_h':
    case 'expr_raw_pkh':
      return [op.DUP, op.HASH160, hash ?? pushes[0]!, op.EQUALVERIFY];
    case 'older':
      return [number(value), op.CHECKSEQUENCEVERIFY];
    case 'after':
      return [number(value), op.CHECKLOCKTIMEVERIFY];
    case 'multi':
      return [number(value), ...pushes, number(keys.length), op.CHECKMULTISIG];
    case 'multi_a':
      return [...pushes.flatMap((key, i) => [key, i ? op.CHECKSIGADD : op.CHECKSIG]), number(value), op.NUMEQUAL];
    case 'thresh':
      return [...children.flatMap((child, i) => (i ? [child, op.ADD] : [child])), number(value), op.EQUAL];
    case 'andor':
      return [x, op.NOTIF, z, op.ELSE, y, op.ENDIF];
    case 'and_v':
      return [x, y];
    case 'and_b':
      return [x, y, op.BOOLAND];
    case 'or_b':
      return [x, y, op.BOOLOR];
    case 'or_c':
      return [x, op.NOTIF, y, op.ENDIF];
    case 'or_d':
      return [x, op.IFDUP, op.NOTIF, y, op.ENDIF];
    case 'or_i':
      return [op.IF, x, op.ELSE, y, op.ENDIF];
    case 'a':
      return [op.TOALTSTACK, x, op.FROMALTSTACK];
    case 's':
      return [op.SWAP, x];
    case 'c':
      return [x, op.CHECKSIG];
    case 'd':
      return [op.DUP, op.IF, x, op.ENDIF];
    case 'v':
      return [x, op.VERIFY];
    case 'j':
      return [op.SIZE, op.ZERO_NOT_EQUAL, op.IF, x, op.ENDIF];
    case 'n':
      return [x, op.ZERO_NOT_EQUAL];
    default:
      return [op.SIZE, number(PREIMAGE_SIZE), op.EQUALVERIFY, HASH_OPCODES[fragment]!, hash!, op.EQUAL];
  }
}

export function isNode(part: ScriptPart): part is Node {
  return typeof part === 'object' && 'fragment' in part;
}

/** The bytes that a part takes, leaving out those of children. */
export function partSize(part: ScriptPart): number {
  if (typeof part === 'number') return 1;
  if (isNode(part)) return 0;
  return 1 + ('key' in part ? (part.hashed ? KEY_HASH_SIZE : part.key.size) : part.length);
}

/** A key as the script holds it: tapscript drops the parity byte. */
export function fitKey(key: Uint8Array, size: number): Uint8Array {
  if (key.length === size) return key;
  if (size === 32 && key.length === 33) return key.subarray(1);
  throw invalidArgument('key', `a public key of ${size} bytes`, key);
}

export type Encoder = (keys: readonly Uint8Array[]) => Uint8Array;

/** Lays the script out once, so that each set of derived keys costs only a copy. */
export function createEncoder({ root, scriptSize }: Tree): Encoder {
  const template = new Uint8Array(scriptSize);
  const gaps: (KeyPush & { readonly offset: number })[] = [];
  let at = 0;
  let previous: ScriptPart | undefined;
  descend<ScriptPart>(root, (part) => {
    if (isNode(part)) return scriptParts(part);
    if (part === op.VERIFY && typeof previous === 'number' && op.hasVerifyForm(previous)) {
      template[at - 1] = previous + 1;
    } else if (typeof part === 'number') {
      template[at++] = part;
    } else {
      template[at] = partSize(part) - 1;
      if ('key' in part) gaps.push({ ...part, offset: at + 1 });
      else template.set(part, at + 1);
      at += partSize(part);
    }
    previous = part;
    return [];
  });
  return (keys) => {
    const script = template.slice();
    for (const { key, hashed, offset } of gaps) {
      const bytes = fitKey(keys[key.index]!, key.size);
      script.set(hashed ? hash160(bytes) : bytes, offset);
    }
    return script;
  };
}
