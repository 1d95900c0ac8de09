export { exportBdkChangeSet } from './bdk/export-json.ts';
export { importBdkChangeSet } from './bdk/import-json.ts';
export { type BdkSqliteOptions, importBdkSqlite } from './bdk/import-sqlite.ts';
