export { checkDataDir } from './header-file.ts';
export { type HeaderEntry, HeaderTree, type TipChange } from './header-tree.ts';
export { type HeaderCheckpoint, type HeaderTreeOptions, TREE_OPTIONS, treeSettings } from './options.ts';
