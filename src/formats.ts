export { type BdkSqliteOptions, exportBdkChangeSet, importBdkChangeSet, importBdkSqlite } from '@satchel/formats';
