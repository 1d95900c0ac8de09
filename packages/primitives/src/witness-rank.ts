type Witnesses = readonly (readonly Uint8Array[])[];

/** Schnorr by its length, or ECDSA by its DER header. Without the spent outputs, shape is all there is to go by. */
function looksLikeSignature(item: Uint8Array): boolean {
  return item.length === 64 || item.length === 65 || (item.length >= 9 && item.length <= 73 && item[0] === 0x30);
}

function count(witnesses: Witnesses, counts: (item: Uint8Array) => boolean): { inputs: number; items: number } {
  const perInput = witnesses.map((witness) => witness.filter(counts).length);
  return { inputs: perInput.filter(Boolean).length, items: perInput.reduce((sum, items) => sum + items, 0) };
}

/** Positive if `a` is more fully signed than `b`. A placeholder or a bare witness script never outranks a signature. */
export function compareSigning(a: Witnesses, b: Witnesses): number {
  const [signedA, signedB] = [count(a, looksLikeSignature), count(b, looksLikeSignature)];
  const filled = (witnesses: Witnesses): number => count(witnesses, (item) => item.length > 0).inputs;
  return signedA.inputs - signedB.inputs || signedA.items - signedB.items || filled(a) - filled(b);
}
