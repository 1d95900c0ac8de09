export { BlockCache } from './block-cache.ts';
export { HeaderSync } from './header-sync.ts';
export { RivalWatch } from './rival-watch.ts';
export { type SyncParts, syncWithPeers } from './sync.ts';
