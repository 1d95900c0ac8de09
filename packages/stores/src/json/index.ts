export { JsonFileStore, type JsonFileStoreOptions, type RecoveredWallet } from './json-file-store.ts';
