export { IndexChangeSet } from './changeset.ts';
