export * from './changeset.ts';
