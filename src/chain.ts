export { type BlockEntry, type ChainBlock, ChainChangeSet, CheckPoint, LocalChain } from '@satchel/chain';
