export * from './changeset/changeset.ts';
export type * from './changeset/entries.ts';
export * from './changeset/json.ts';
export * from './changeset/schema.ts';
export type * from './store.ts';
export type * from './sync/chain-source.ts';
