export { type SqliteDatabase, SqliteStore, type SqliteStoreOptions } from '@satchel/stores/sqlite';
