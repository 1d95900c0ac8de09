export { backupWallet, copyWallet } from './copy.ts';
export { MemoryStore } from './memory-store.ts';
