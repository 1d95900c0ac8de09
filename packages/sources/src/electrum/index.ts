export { ElectrumSource } from './electrum-source.ts';
export type { ElectrumOptions } from './options.ts';
export type { ElectrumSocket } from './stream-wire.ts';
