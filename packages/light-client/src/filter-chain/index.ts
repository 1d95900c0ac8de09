export { unlessLost } from './claims.ts';
export type { FilteredChain } from './dispute.ts';
export { FilterChain } from './filter-chain.ts';
