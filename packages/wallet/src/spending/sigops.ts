import { adjustedWeight } from '@satchel/coin-select';
import type { Descriptor, SpendingPlan } from '@satchel/descriptor';
import { scriptTypeOf, type Transaction, type TxIn, weightToVsize } from '@satchel/primitives';
import { OP, parseScript, pushedItems } from '@satchel/script';

/** What a multisig counts as in an output, and wherever its script does not state the number of keys. */
const LARGEST_MULTISIG = 20;

/** The same at every index, and finding it derives keys. */
const costOfDescriptor = /* @__PURE__ */ new WeakMap<Descriptor, number>();

function countSigops(script: Uint8Array | undefined, byKeys: boolean): number {
  let count = 0;
  let keys = 0;
  for (const { opcode } of (script && parseScript(script)) ?? []) {
    if (opcode === OP.CHECKSIG || opcode === OP.CHECKSIGVERIFY) count++;
    if (opcode === OP.CHECKMULTISIG || opcode === OP.CHECKMULTISIGVERIFY) count += keys || LARGEST_MULTISIG;
    keys = byKeys && opcode >= OP.TRUE && opcode <= OP.SIXTEEN ? opcode - OP.RESERVED : 0;
  }
  return count;
}

/** BIP141: an operation outside a witness costs four. Taproot has a budget of its own, and costs nothing. */
function spendCost(script: Uint8Array, redeemScript?: Uint8Array, witnessScript?: Uint8Array): number {
  const type = scriptTypeOf(redeemScript ?? script);
  if (type === 'p2wsh') return countSigops(witnessScript, true);
  return type === 'p2wpkh' ? 1 : 4 * countSigops(redeemScript, true);
}

export function outputSigopCost(script: Uint8Array): number {
  return 4 * countSigops(script, false);
}

/** Nothing, if the script that the input spends is unknown. */
export function signedSigopCost(
  { scriptSig, witness }: Pick<TxIn, 'scriptSig' | 'witness'>,
  spent?: Uint8Array,
): number {
  if (!spent) return 0;
  return spendCost(spent, scriptTypeOf(spent) === 'p2sh' ? pushedItems(scriptSig)?.at(-1) : undefined, witness.at(-1));
}

/** Every branch of a script counts, whichever the plan takes. */
export function plannedSigopCost(descriptor: Descriptor, { isSegwit }: SpendingPlan): number {
  const { type } = descriptor;
  if (type === 'tr' || type === 'rawtr') return 0;
  if (type !== 'sh' && type !== 'wsh' && type !== 'sh-wsh') return Number(isSegwit);
  if (!costOfDescriptor.has(descriptor)) {
    const { script, redeemScript, witnessScript } = descriptor.expand(0);
    costOfDescriptor.set(descriptor, spendCost(script, redeemScript, witnessScript));
  }
  return costOfDescriptor.get(descriptor)!;
}

export function totalSigopCost(
  inputs: readonly { readonly sigopCost: number }[],
  outputs: readonly { readonly script: Uint8Array }[],
): number {
  const ofInputs = inputs.reduce((cost, { sigopCost }) => cost + sigopCost, 0);
  return outputs.reduce((cost, { script }) => cost + outputSigopCost(script), ofInputs);
}

/** The size by which nodes price a signed transaction. */
export function nodeVsize(tx: Transaction, spentBy: (input: TxIn, at: number) => Uint8Array | undefined): number {
  const inputs = tx.inputs.map((input, at) => ({ sigopCost: signedSigopCost(input, spentBy(input, at)) }));
  return weightToVsize(adjustedWeight(tx.weight, totalSigopCost(inputs, tx.outputs)));
}
