import { scriptTypeOf, type TxIn, type TxOut } from '@satchel/primitives';
import { MAX_MULTISIG_KEYS } from './bare-scripts.ts';
import { instructionsOf } from './instructions.ts';
import * as OP from './opcodes.ts';

/** Counts signature operations without running the script. Before BIP16, each multisig counted as 20 keys. */
export function countSigops(script: Uint8Array, multisig: 'by-keys' | 'as-largest'): number {
  let count = 0;
  let previous = 0;
  for (const { opcode } of instructionsOf(script)) {
    if (opcode === OP.CHECKSIG || opcode === OP.CHECKSIGVERIFY) count++;
    if (opcode === OP.CHECKMULTISIG || opcode === OP.CHECKMULTISIGVERIFY) {
      const statesKeys = multisig === 'by-keys' && previous >= OP.TRUE && previous <= OP.SIXTEEN;
      count += statesKeys ? previous - OP.RESERVED : MAX_MULTISIG_KEYS;
    }
    previous = opcode;
  }
  return count;
}

/** The last push of the scriptSig, if the output is P2SH. */
export function redeemScriptOf(input: TxIn, spent: TxOut): Uint8Array | undefined {
  if (scriptTypeOf(spent.script) !== 'p2sh') return undefined;
  let last: Uint8Array | undefined;
  for (const { data } of instructionsOf(input.scriptSig)) last = data;
  return last;
}

/** BIP141: an input's share of the cost, where an operation outside a witness counts four times. */
export function inputSigopCost(input: TxIn, spent: TxOut): number {
  const redeemScript = redeemScriptOf(input, spent);
  const type = scriptTypeOf(redeemScript ?? spent.script);
  const witnessScript = type === 'p2wsh' ? input.witness.at(-1) : undefined;
  const inWitness = witnessScript ? countSigops(witnessScript, 'by-keys') : Number(type === 'p2wpkh');
  return (
    inWitness +
    4 * (countSigops(input.scriptSig, 'as-largest') + (redeemScript ? countSigops(redeemScript, 'by-keys') : 0))
  );
}

/** BIP54: the operations outside the witness that an input may run. */
export function inputLegacySigops(input: TxIn, spent: TxOut): number {
  return countSigops(input.scriptSig, 'by-keys') + countSigops(redeemScriptOf(input, spent) ?? spent.script, 'by-keys');
}
