import {
  equalBytes,
  p2pkhScript,
  scriptTypeOf,
  sha256,
  type WitnessProgram,
  witnessProgramOf,
} from '@satchel/primitives';
import { demandTrueOnTop, runLegacyScript, runWitnessScript } from './evaluation.ts';
import { instructionAt, pushLiteral } from './instructions.ts';
import * as OP from './opcodes.ts';
import { demand } from './rules.ts';
import type { Spend } from './spend.ts';
import { checkTaprootSpend } from './taproot-spend.ts';

/** OP_RESERVED counts as a push here, as it does for nodes. */
function isPushOnly(script: Uint8Array): boolean {
  for (let at = 0; at < script.length; ) {
    const instruction = instructionAt(script, at);
    if (!instruction || instruction.opcode > OP.SIXTEEN) return false;
    at = instruction.end;
  }
  return true;
}

/** BIP141. */
function checkSegwitV0Spend(spend: Spend, program: Uint8Array): void {
  const { witness } = spend.input;
  if (program.length === 20) {
    demand(witness.length === 2, 'WITNESS_PROGRAM_MISMATCH');
    runWitnessScript(spend, 'segwit', p2pkhScript(program), witness);
    return;
  }
  demand(program.length === 32, 'WITNESS_PROGRAM_WRONG_LENGTH');
  const script = witness.at(-1);
  demand(script, 'WITNESS_PROGRAM_WITNESS_EMPTY');
  demand(equalBytes(sha256(script), program), 'WITNESS_PROGRAM_MISMATCH');
  runWitnessScript(spend, 'segwit', script, witness.slice(0, -1));
}

function checkWitness(spend: Spend, { version, program }: WitnessProgram): void {
  // By the type of the output itself: inside P2SH, taproot and anchors are only unknown programs.
  const type = scriptTypeOf(spend.spent.script);
  if (version === 0) checkSegwitV0Spend(spend, program);
  else if (type === 'p2tr') {
    if (spend.flags.has('TAPROOT')) checkTaprootSpend(spend, program);
  } else if (type !== 'p2a') {
    demand(!spend.flags.has('DISCOURAGE_UPGRADABLE_WITNESS_PROGRAM'), 'DISCOURAGE_UPGRADABLE_WITNESS_PROGRAM');
  }
}

/** Runs the scripts of one input, layer by layer: the output's script, a redeem script (BIP16), then a witness. */
export function checkSpend(spend: Spend): void {
  const { flags, input, spent } = spend;
  if (flags.has('SIGPUSHONLY')) demand(isPushOnly(input.scriptSig), 'SIG_PUSHONLY');
  const pushed = runLegacyScript(spend, input.scriptSig, []);
  let left = runLegacyScript(spend, spent.script, pushed);
  demandTrueOnTop(left);

  const redeemScript = flags.has('P2SH') && scriptTypeOf(spent.script) === 'p2sh' ? pushed.pop() : undefined;
  if (redeemScript) {
    demand(isPushOnly(input.scriptSig), 'SIG_PUSHONLY');
    left = runLegacyScript(spend, redeemScript, pushed);
    demandTrueOnTop(left);
  }

  const program = flags.has('WITNESS') ? witnessProgramOf(redeemScript ?? spent.script) : undefined;
  if (program) {
    if (redeemScript) demand(equalBytes(input.scriptSig, pushLiteral(redeemScript)), 'WITNESS_MALLEATED_P2SH');
    else demand(input.scriptSig.length === 0, 'WITNESS_MALLEATED');
    checkWitness(spend, program);
  } else {
    if (flags.has('CLEANSTACK')) demand(left.length === 1, 'CLEANSTACK');
    if (flags.has('WITNESS')) demand(input.witness.length === 0, 'WITNESS_UNEXPECTED');
  }
}
