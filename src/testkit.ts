export {
  type FundOptions,
  type MineOptions,
  type ReorgOptions,
  TestChain,
  type TestChainOptions,
  type TestChainTx,
  type TestPayment,
} from '@satchel/testkit';
