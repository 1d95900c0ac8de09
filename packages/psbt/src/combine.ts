import { equalBytes, Sequence } from '@satchel/primitives';
import type { RawMap } from './codec/container.ts';
import { INPUTS_MODIFIABLE, OUTPUTS_MODIFIABLE, schemas } from './codec/schemas.ts';
import { type Contents, mapsOf, readContents, unsignedTxOf } from './contents.ts';
import { convertContents, updateContents } from './edit.ts';
import { psbtMismatch } from './errors.ts';
import type { InputFields, Patch, PsbtInput } from './fields.ts';
import { resolveSpend } from './spend/resolve.ts';
import { SignatureChecker } from './spend/signature-checker.ts';
import { signatureFields, signatureIn, slotsOf } from './spend/slots.ts';
import { isSameOutput } from './spent-outputs.ts';

const SEQUENCE_KEY = '10';

/** Where two maps have the same key, the earlier one wins. */
function union(maps: readonly RawMap[]): RawMap {
  return new Map(maps.flatMap((map) => [...map]).reverse());
}

/** BIP370: a part stays modifiable only if no signer of any copy has fixed it. */
function combinedFlags(copies: readonly Contents[]): number | undefined {
  if (copies.every(({ global }) => global.modifiable === undefined)) return undefined;
  const permissions = INPUTS_MODIFIABLE | OUTPUTS_MODIFIABLE;
  return copies
    .map(({ global }) => global.modifiable ?? 0)
    .reduce((a, b) => (a & b & permissions) | ((a | b) & ~permissions));
}

function checkSameSpentOutput({ spentOutput }: PsbtInput, input: number, copies: readonly Contents[]): void {
  for (const copy of copies) {
    const other = copy.inputs[input]!.spentOutput;
    if (other && !isSameOutput(other, spentOutput!)) {
      throw psbtMismatch('the PSBTs disagree about the spent output', { input });
    }
  }
}

/** One cosigner's copy must not be able to displace another's good signature with a bad one. */
function betterSignatures(merged: Contents, copies: readonly Contents[]): (Patch<InputFields> | undefined)[] {
  const checker = new SignatureChecker(unsignedTxOf(merged), merged.inputs);
  return merged.inputs.map((input, index) => {
    const kept = merged.raw.inputs[index]!;
    const agrees = (map: RawMap): boolean =>
      [...map].every(([key, value]) => value === kept.get(key) || equalBytes(value, kept.get(key)!));
    const rivals = copies.filter(({ raw }) => !agrees(raw.inputs[index]!)).map(({ inputs }) => inputs[index]!);
    if (rivals.length === 0) return undefined;
    const spend = resolveSpend(input, index);
    const better = slotsOf(input, spend).flatMap((slot) => {
      const others = rivals
        .map((rival) => ({ ...slot, signature: signatureIn(rival, slot) }))
        .filter(({ signature }) => signature && !equalBytes(signature, slot.signature!));
      if (others.length === 0 || checker.isValid(index, spend, slot)) return [];
      return others.find((other) => checker.isValid(index, spend, other)) ?? [];
    });
    return signatureFields(better);
  });
}

/** BIP370: an updater may set a sequence that other copies leave out. They take it, unless they have been signed. */
function withStatedSequences(copies: readonly Contents[]): Contents[] {
  const stated: (number | undefined)[] = [];
  for (const { inputs } of copies) {
    for (const [at, { sequence }] of inputs.entries()) if (sequence !== Sequence.FINAL) stated[at] ??= sequence;
  }
  return copies.map((copy) => {
    if (copy.psbtVersion === 0) return copy;
    const inputs = copy.raw.inputs.map((map, at) =>
      map.has(SEQUENCE_KEY) || stated[at] === undefined ? undefined : { sequence: stated[at] },
    );
    return updateContents(copy, { inputs });
  });
}

export function combineContents(given: readonly Contents[]): Contents {
  const all = withStatedSequences(given);
  const first = all[0]!;
  const { txid } = unsignedTxOf(first);
  const copies = all.map((copy, position) => {
    const other = unsignedTxOf(copy).txid;
    if (other !== txid) throw psbtMismatch(`PSBT ${position} is for transaction ${other}, and PSBT 0 for ${txid}`);
    return convertContents(copy, first.psbtVersion);
  });
  const { global, input, output } = schemas();
  const merged = readContents(
    mapsOf({
      global: global.sorted(union(copies.map(({ raw }) => raw.global))),
      inputs: first.inputs.map((_, at) => input.sorted(union(copies.map(({ raw }) => raw.inputs[at]!)))),
      outputs: first.outputs.map((_, at) => output.sorted(union(copies.map(({ raw }) => raw.outputs[at]!)))),
    }),
  );
  for (const [at, mergedInput] of merged.inputs.entries()) checkSameSpentOutput(mergedInput, at, copies);
  return updateContents(merged, { inputs: betterSignatures(merged, copies) }, combinedFlags(copies));
}
