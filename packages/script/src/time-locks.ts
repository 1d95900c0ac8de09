import { AbsoluteLockTime, MAX_UINT32, Sequence } from '@satchel/primitives';
import type { Spend } from './spend.ts';

/** BIP65. */
export function meetsAbsoluteLock({ sighashes, input }: Spend, operand: number): boolean {
  if (operand > MAX_UINT32 || input.sequence === Sequence.FINAL) return false;
  return AbsoluteLockTime.fromConsensus(operand).isImpliedBy(AbsoluteLockTime.fromConsensus(sighashes.tx.lockTime));
}

/** BIP112. */
export function meetsRelativeLock({ sighashes, input }: Spend, operand: number): boolean {
  const needed = Sequence.relativeLock(operand % 2 ** 32);
  if (!needed) return true;
  const offered = Sequence.relativeLock(input.sequence);
  return sighashes.tx.version >= 2 && offered !== undefined && needed.isImpliedBy(offered);
}
