export * from './canonical-view.ts';
export * from './changeset.ts';
export * from './coin-set.ts';
export * from './coins-of.ts';
export * from './node-map.ts';
export type { Position } from './resolution.ts';
export * from './sorted-list.ts';
export * from './tx-graph.ts';
export * from './tx-node.ts';
