export type { PostgresPool } from './pool.ts';
export { PostgresStore, type PostgresStoreOptions } from './postgres-store.ts';
