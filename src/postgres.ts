export { type PostgresPool, PostgresStore, type PostgresStoreOptions } from '@satchel/stores/postgres';
