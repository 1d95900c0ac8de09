import type { Psbt } from '../psbt.ts';

/** Anything that adds signatures to a PSBT: a software signer, a hardware device, a remote service. */
export interface Signer {
  sign(psbt: Psbt): Promise<Psbt>;
}
