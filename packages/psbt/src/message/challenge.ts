import { Descriptor } from '@satchel/descriptor';
import {
  checkBytes,
  concatBytes,
  invalidArgument,
  MAX_UINT32,
  outpointOf,
  Transaction,
  type TxOut,
  taggedHash,
  utf8ToBytes,
} from '@satchel/primitives';
import { OP, pushData, pushNumber } from '@satchel/script';
import type { DescribedScript } from '../updater.ts';

/** Text is signed as its UTF-8, exactly as given. */
export type Message = string | Uint8Array;

export function messageBytes(message: Message): Uint8Array {
  if (ArrayBuffer.isView(message)) return checkBytes('message', message);
  // Every lone surrogate encodes as U+FFFD, so one signature would hold for several texts.
  if (typeof message !== 'string' || /\p{Surrogate}/u.test(message)) {
    throw invalidArgument('message', 'well-formed text or a Uint8Array', message);
  }
  return utf8ToBytes(message);
}

/** The script of the address that signs. */
export function scriptOf({ descriptor, index }: DescribedScript): Uint8Array {
  const parsed = Descriptor.from(descriptor);
  if (index === undefined && parsed.isRanged) throw invalidArgument('index', 'given for a descriptor with *', index);
  return parsed.scriptAt(index ?? 0);
}

/** BIP322's `to_spend`: a transaction that can never be mined, which commits to the message and pays the script. */
export function challengeOf(message: Uint8Array, script: Uint8Array): Transaction {
  const scriptSig = concatBytes(pushNumber(0), pushData(taggedHash('BIP0322-signed-message', message)));
  return Transaction.create({
    version: 0,
    inputs: [{ outpoint: outpointOf('0'.repeat(64), MAX_UINT32), scriptSig, sequence: 0 }],
    outputs: [{ amount: 0n, script }],
  });
}

/** The only output of `to_sign`, the transaction that answers a challenge by spending it. */
export function answerOutput(): TxOut {
  return { amount: 0n, script: Uint8Array.of(OP.RETURN) };
}
