export { effectiveValue } from './lots.ts';
export { selectCoins } from './select-coins.ts';
export type * from './types.ts';
