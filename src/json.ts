export { JsonFileStore, type JsonFileStoreOptions, type RecoveredWallet } from '@satchel/stores/json';
