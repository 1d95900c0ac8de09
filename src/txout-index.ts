export {
  IndexChangeSet,
  type IndexedOutput,
  KeychainTxOutIndex,
  type KeychainTxOutIndexOptions,
  type OwnedOutput,
  type ScriptIndex,
  SpkTxOutIndex,
} from '@satchel/txout-index';
