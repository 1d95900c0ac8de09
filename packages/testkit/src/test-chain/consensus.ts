import {
  AbsoluteLockTime,
  abbreviate,
  isSatchelError,
  type Outpoint,
  outpointOf,
  SatchelError,
  Sequence,
  type Transaction,
} from '@satchel/primitives';
import { verifyTransaction } from '@satchel/script';
import { type Coin, type Ledger, sumOf } from './ledger.ts';

export const COINBASE_MATURITY = 100;

type RefusalCode =
  | 'BROADCAST_FEE_TOO_LOW'
  | 'BROADCAST_CONFLICT'
  | 'BROADCAST_MISSING_INPUTS'
  | 'BROADCAST_NOT_FINAL'
  | 'BROADCAST_REJECTED';

/** Reasons start as bitcoind's do, so that a test may match either. */
export function refusal(
  code: RefusalCode,
  { txid }: Transaction,
  reason: string,
  details: { readonly cause?: unknown; readonly conflicts?: string[] } = {},
): SatchelError {
  return new SatchelError(code, `The test chain refused ${abbreviate(txid)}: ${reason}.`, { txid, reason, ...details });
}

export function isMature({ isCoinbase, height }: Coin, ledger: Ledger): boolean {
  return !isCoinbase || ledger.tip.height + 1 - height! >= COINBASE_MATURITY;
}

function checkLocks(tx: Transaction, spent: readonly Coin[], ledger: Ledger): void {
  const tip = { height: ledger.tip.height, medianTime: ledger.medianTimeAt(ledger.tip.height) };
  const isLockEnabled = tx.inputs.some(({ sequence }) => sequence !== Sequence.FINAL);
  if (isLockEnabled && !AbsoluteLockTime.fromConsensus(tx.lockTime).isSatisfiedBy(tip)) {
    throw refusal('BROADCAST_NOT_FINAL', tx, `non-final, its lock time ${tx.lockTime} has not passed`);
  }
  for (const [index, coin] of spent.entries()) {
    if (!isMature(coin, ledger)) {
      throw refusal('BROADCAST_NOT_FINAL', tx, `bad-txns-premature-spend-of-coinbase, in input ${index}`);
    }
    const lock = tx.version >= 2 ? Sequence.relativeLock(tx.inputs[index]!.sequence) : undefined;
    if (!lock) continue;
    const { height } = coin;
    const birth = height === undefined ? undefined : { height, medianTime: ledger.medianTimeAt(height - 1) };
    if (!lock.isSatisfiedBy(tip, birth)) {
      throw refusal(
        'BROADCAST_NOT_FINAL',
        tx,
        `non-BIP68-final, input ${index} must be ${lock.value} ${lock.unit} old`,
      );
    }
  }
}

/** Checks that a transaction may enter the next block, scripts aside. */
export function checkInputs(
  tx: Transaction,
  coinAt: (outpoint: Outpoint) => Coin | undefined,
  ledger: Ledger,
): { spent: Coin[]; fee: bigint } {
  if (tx.isCoinbase) throw refusal('BROADCAST_REJECTED', tx, 'coinbase');
  const spent = tx.inputs.map(({ outpoint }) => {
    const coin = coinAt(outpoint);
    if (!coin) throw refusal('BROADCAST_MISSING_INPUTS', tx, `bad-txns-inputs-missingorspent, ${outpoint}`);
    return coin;
  });
  checkLocks(tx, spent, ledger);
  const fee = sumOf(spent) - sumOf(tx.outputs);
  if (fee < 0n) throw refusal('BROADCAST_REJECTED', tx, `bad-txns-in-belowout, by ${-fee} sat`);
  return { spent, fee };
}

export function checkScripts(tx: Transaction, spent: readonly Coin[], flags: 'standard' | 'consensus'): void {
  try {
    verifyTransaction(tx, spent, { flags });
  } catch (cause) {
    if (!isSatchelError(cause)) throw cause;
    const rule = cause.code === 'SCRIPT_FAILED' ? 'mempool-script-verify-flag-failed' : 'bad-txns';
    throw refusal('BROADCAST_REJECTED', tx, `${rule} (${cause.message})`, { cause });
  }
}

/** Checks the transactions of the next block, in order, and returns their fees. */
export function checkBlockTxs(
  txs: readonly Transaction[],
  ledger: Ledger,
  isVerified: (tx: Transaction) => boolean,
): bigint {
  const changed = new Map<Outpoint, Coin | undefined>();
  const coinAt = (outpoint: Outpoint): Coin | undefined =>
    (changed.has(outpoint) ? changed : ledger.coins).get(outpoint);
  let fees = 0n;
  for (const tx of txs) {
    const { spent, fee } = checkInputs(tx, coinAt, ledger);
    if (!isVerified(tx)) checkScripts(tx, spent, 'consensus');
    for (const { outpoint } of tx.inputs) changed.set(outpoint, undefined);
    for (const [vout, output] of tx.outputs.entries()) changed.set(outpointOf(tx.txid, vout), output);
    fees += fee;
  }
  return fees;
}
