export type { SqliteDatabase } from './database.ts';
export { SqliteStore, type SqliteStoreOptions } from './sqlite-store.ts';
