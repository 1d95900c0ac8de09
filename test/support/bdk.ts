export { loadBdk } from './bdk.mjs';
