export { checkStore, type StoreCheck, storeChecks } from './suite.ts';
export type { CreateStorage } from './trial.ts';
