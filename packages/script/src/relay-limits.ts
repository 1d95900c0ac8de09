import { scriptTypeOf, TAPSCRIPT_LEAF_VERSION } from '@satchel/primitives';
import { isPayToKey, parseMultisig } from './bare-scripts.ts';
import { demand } from './rules.ts';
import { countSigops, redeemScriptOf } from './sigops.ts';
import type { Spend } from './spend.ts';
import { splitTaprootWitness } from './taproot-spend.ts';

const MAX_SCRIPTSIG_SIZE = 1650;
const MAX_P2SH_SIGOPS = 15;
const MAX_WITNESS_SCRIPT_SIZE = 3600;
const MAX_WITNESS_ITEMS = 100;
const MAX_WITNESS_ITEM_SIZE = 80;

function demandSmallItems(items: readonly Uint8Array[]): void {
  demand(
    items.every(({ length }) => length <= MAX_WITNESS_ITEM_SIZE),
    'RELAY_WITNESS_ITEM_SIZE',
  );
}

/** What a node asks of an input's shape before it runs any script. */
export function checkRelayLimits({ input, spent }: Spend): void {
  const { scriptSig, witness } = input;
  const type = scriptTypeOf(spent.script);
  demand(scriptSig.length <= MAX_SCRIPTSIG_SIZE, 'RELAY_SCRIPTSIG_SIZE');
  if (type === 'other') demand(isPayToKey(spent.script) || parseMultisig(spent.script), 'RELAY_SCRIPT_TYPE');
  if (type === 'p2a') demand(witness.length === 0, 'RELAY_ANCHOR_WITNESS');

  const redeemScript = redeemScriptOf(input, spent);
  if (redeemScript) demand(countSigops(redeemScript, 'by-keys') <= MAX_P2SH_SIGOPS, 'RELAY_P2SH_SIGOPS');

  if (scriptTypeOf(redeemScript ?? spent.script) === 'p2wsh' && witness.length > 0) {
    demand(witness.at(-1)!.length <= MAX_WITNESS_SCRIPT_SIZE, 'RELAY_WITNESS_SCRIPT_SIZE');
    demand(witness.length - 1 <= MAX_WITNESS_ITEMS, 'RELAY_WITNESS_ITEMS');
    demandSmallItems(witness.slice(0, -1));
  }
  if (type === 'p2tr') {
    const { annex, leaf, items } = splitTaprootWitness(witness);
    demand(!annex, 'RELAY_ANNEX');
    if (leaf?.version === TAPSCRIPT_LEAF_VERSION) demandSmallItems(items);
  }
}
