export interface PsbtErrors {
  /** Bytes or text are not a PSBT, it is over a limit, or it contradicts itself. */
  INVALID_PSBT: { input?: number; output?: number };
  /** A PSBT does not fit the PSBT, descriptor or change that it was given with. */
  PSBT_MISMATCH: { input?: number; output?: number };
  /** A PSBT cannot be finalized yet. Each unfinished input is listed with what it lacks. */
  PSBT_INCOMPLETE: { inputs: readonly { readonly index: number; readonly missing: string }[] };
  /** A signer has the key for an input, but signing it would be unsafe or impossible. */
  SIGNING_REFUSED: { input: number; reason: 'sighash-type' | 'unproven-amount' | 'unknown-utxo' | 'faulty-signature' };
  /** A signer was used after `dispose()`. */
  SIGNER_DISPOSED: object;
}
