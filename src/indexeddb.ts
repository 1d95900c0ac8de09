export { IndexedDbStore, type IndexedDbStoreOptions } from '@satchel/stores/indexeddb';
