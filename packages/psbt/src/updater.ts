import { Descriptor, type Expansion, HARDENED } from '@satchel/descriptor';
import {
  checkOptions,
  checkTxOut,
  equalBytes,
  invalidArgument,
  scriptTypeOf,
  TAPSCRIPT_LEAF_VERSION,
  type Transaction,
  type TxOut,
  witnessProgramOf,
} from '@satchel/primitives';
import { entriesOf } from './edit.ts';
import { type Place, psbtMismatch } from './errors.ts';
import {
  type ByPosition,
  type GlobalXpub,
  type InputFields,
  isFinal,
  type OutputFields,
  type Patch,
  type PsbtInput,
  type PsbtOutput,
  type ScriptFields,
} from './fields.ts';
import { sourceOf } from './key-source.ts';
import { checkPsbt, type Psbt } from './psbt.ts';
import { isSameOutput } from './spent-outputs.ts';

/** A script, as a place in a descriptor that has one path. `index` may be left out if there is no `*`. */
export interface DescribedScript {
  readonly descriptor: Descriptor | string;
  readonly index?: number | undefined;
}

export interface DescribedInput {
  readonly descriptor?: Descriptor | string | undefined;
  readonly index?: number | undefined;
  /** Signers need it unless every input is taproot. */
  readonly previousTx?: Transaction | undefined;
  readonly spentOutput?: TxOut | undefined;
}

export interface DescriptorUpdate {
  readonly inputs?: ByPosition<DescribedInput>;
  readonly outputs?: ByPosition<DescribedScript>;
}

function hasScriptAt(descriptor: Descriptor, index: number, script: Uint8Array): boolean {
  return descriptor.scriptsInRange(index, 1)[0]!.some((own) => equalBytes(own, script));
}

function scriptFields({ type, keys, redeemScript, witnessScript, internalKey }: Expansion): Patch<ScriptFields> {
  const derivations = keys.map((key) => ({ ...key, ...sourceOf(key) }));
  if (type === 'tr' || type === 'rawtr') return { tapInternalKey: internalKey, tapDerivations: derivations };
  return { redeemScript, witnessScript, derivations };
}

/** What signers and the finalizer need to know about an input's script. */
export function inputFields(expansion: Expansion): Patch<InputFields> {
  const tapLeafScripts = expansion.leaves.map((leaf) => ({ ...leaf, leafVersion: TAPSCRIPT_LEAF_VERSION }));
  return { ...scriptFields(expansion), tapMerkleRoot: expansion.merkleRoot, tapLeafScripts };
}

function outputFields(expansion: Expansion): Patch<OutputFields> {
  const leaves = expansion.leaves.map((leaf) => ({ ...leaf, leafVersion: TAPSCRIPT_LEAF_VERSION }));
  return { ...scriptFields(expansion), tapTree: leaves.length > 0 ? leaves : undefined };
}

/** Expands descriptors, parsing each text once and noting those whose keys a cosigner's device must be shown. */
class Expander {
  readonly #parsed = new Map<Descriptor | string, Descriptor>();
  readonly #withCosigners = new Set<Descriptor>();

  expand({ descriptor: given, index }: DescribedScript, script: Uint8Array | undefined, place: Place): Expansion {
    const descriptor = this.#parsed.get(given) ?? Descriptor.from(given);
    this.#parsed.set(given, descriptor);
    if (index === undefined && descriptor.isRanged)
      throw invalidArgument('index', 'given for a descriptor with *', index);
    if (!script) throw psbtMismatch('the spent output is unknown, so give previousTx or spentOutput', place);
    const form = descriptor.type === 'combo' && hasScriptAt(descriptor, index ?? 0, script) ? script : undefined;
    const expansion = descriptor.expand(index ?? 0, form);
    if (!equalBytes(expansion.script, script)) {
      throw psbtMismatch(`the script is not the one that the descriptor has at index ${index ?? 0}`, place);
    }
    if (expansion.keys.length > 1) this.#withCosigners.add(descriptor);
    return expansion;
  }

  xpubs(): GlobalXpub[] {
    const xpubs = [...this.#withCosigners].flatMap((descriptor) => descriptor.xpubs());
    return xpubs.map((xpub) => ({ xpub: xpub.bytes, ...sourceOf(xpub) }));
  }
}

function utxoFields(input: PsbtInput, given: DescribedInput, place: Place): Patch<InputFields> {
  const { previousTx, spentOutput } = checkOptions('An input', given, [
    'descriptor',
    'index',
    'previousTx',
    'spentOutput',
  ]);
  const claimed = input.spentOutput;
  const known = spentOutput === undefined ? undefined : checkTxOut(spentOutput);
  if (claimed && known && !isSameOutput(claimed, known)) {
    throw psbtMismatch('its UTXO differs from the given spentOutput', place);
  }
  return { previousTx, witnessUtxo: known };
}

function describedFields(input: PsbtInput, expansion: Expansion | undefined, place: Place): Patch<InputFields> {
  const { spentOutput, previousTx } = input;
  if (!spentOutput) return {};
  const fields = expansion && !isFinal(input) ? inputFields(expansion) : {};
  const redeemScript = expansion?.redeemScript ?? input.redeemScript;
  if (witnessProgramOf(redeemScript ?? spentOutput.script)) return { ...fields, witnessUtxo: spentOutput };
  if (!previousTx && expansion) throw psbtMismatch('the script is not segwit, so previousTx is needed', place);
  const mayBeSegwit = !redeemScript && scriptTypeOf(spentOutput.script) === 'p2sh';
  return previousTx && !mayBeSegwit ? { ...fields, witnessUtxo: null } : fields;
}

/**
 * Fills in inputs and outputs from the descriptors that they belong to: UTXOs, scripts, key origins, taproot data,
 * and the xpubs of descriptors with several keys. Each script is checked against its descriptor.
 *
 * @example
 * updateFromDescriptors(psbt, { inputs: [{ descriptor, index: 7, previousTx }] });
 */
export function updateFromDescriptors(psbt: Psbt, update: DescriptorUpdate): Psbt {
  checkOptions('An update', update, ['inputs', 'outputs']);
  const inputs = entriesOf('inputs', update.inputs, checkPsbt('psbt', psbt).inputs.length);
  const outputs = entriesOf('outputs', update.outputs, psbt.outputs.length);
  const withUtxos = psbt.update({
    inputs: Object.fromEntries(inputs.map(([at, given]) => [at, utxoFields(psbt.inputs[at]!, given, { input: at })])),
  });

  const expander = new Expander();
  const inputPatches = inputs.map(([at, { descriptor, index }]) => {
    const input = withUtxos.inputs[at]!;
    const place = { input: at };
    const script = input.spentOutput?.script;
    const expansion = descriptor === undefined ? undefined : expander.expand({ descriptor, index }, script, place);
    return [at, describedFields(input, expansion, place)];
  });
  const outputPatches = outputs.map(([at, given]) => {
    checkOptions('An output', given, ['descriptor', 'index']);
    return [at, outputFields(expander.expand(given, psbt.outputs[at]!.script, { output: at }))];
  });
  return withUtxos.update({
    inputs: Object.fromEntries(inputPatches),
    outputs: Object.fromEntries(outputPatches),
    xpubs: expander.xpubs(),
  });
}

/**
 * The index at which a one-path descriptor has the script of an input or output, if any of its key paths leads there.
 * The paths are only hints: the script is derived and compared.
 */
export function findDescriptorIndex(descriptor: Descriptor, part: PsbtInput | PsbtOutput): number | undefined {
  const script = 'outpoint' in part ? part.spentOutput?.script : part.script;
  if (!script) return undefined;
  const hinted = [...part.derivations, ...part.tapDerivations].flatMap(({ path }) => path.slice(-1));
  const indexes = descriptor.isRanged ? new Set(hinted.map((step) => step % HARDENED)) : [0];
  return [...indexes].find((index) => hasScriptAt(descriptor, index, script));
}
