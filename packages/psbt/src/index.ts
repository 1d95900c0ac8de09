export type { PsbtVersion } from './contents.ts';
export type { PsbtAdditions, PsbtInit, PsbtUpdate } from './edit.ts';
export type { KeyDerivation, KeySource, PsbtInput, PsbtOutput } from './fields.ts';
export { checkPsbt, Psbt } from './psbt.ts';
export type { Signer } from './sign/signer.ts';
