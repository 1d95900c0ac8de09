export {
  type Anchor,
  CanonicalView,
  type ChainOracle,
  type CoinState,
  type Coins,
  coinsOf,
  type FeeResult,
  GraphChangeSet,
  type Sightings,
  TxGraph,
  type TxStanding,
  type TxStatus,
} from '@satchel/tx-graph';
