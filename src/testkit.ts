export {
  type CreateStorage,
  checkStore,
  type FundOptions,
  type MineOptions,
  type ReorgOptions,
  type StoreCheck,
  storeChecks,
  TestChain,
  type TestChainOptions,
  type TestChainTx,
  type TestPayment,
} from '@satchel/testkit';
