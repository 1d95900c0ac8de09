export {
  CONSENSUS_FLAGS,
  type ScriptFlag,
  type ScriptRule,
  STANDARD_FLAGS,
  type TransactionRule,
  type VerifyOptions,
  verifyInput,
  verifyTransaction,
} from '@satchel/script';
