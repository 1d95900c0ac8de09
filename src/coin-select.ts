export type {
  ChangePolicy,
  Coin,
  Replacement,
  Selection,
  SelectionFailure,
  SelectionOutput,
  SelectionRequest,
  SelectionResult,
  Strategy,
  StrategyContext,
  StrategyName,
  UnconfirmedTx,
} from '@satchel/coin-select';
export { effectiveValue, selectCoins } from '@satchel/coin-select';
