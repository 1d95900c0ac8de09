import { dustLimit, FeeRate, scriptTypeOf, type Transaction } from '@satchel/primitives';
import { OP, parseMultisig } from '@satchel/script';
import { checkInputs, checkScripts, refusal } from './consensus.ts';
import type { Ledger, TestChainTx } from './ledger.ts';
import type { Mempool } from './mempool.ts';

const MAX_WEIGHT = 400_000;
const MIN_STRIPPED_SIZE = 65;
/** What a replacement must add, as in Bitcoin Core 29.1 and as `bumpFee` assumes. */
const INCREMENT_SAT_PER_VBYTE = 0.1;
const MAX_SAT_PER_VBYTE = 10_000;
const MAX_BARE_MULTISIG_KEYS = 3;
const MAX_FAMILY_COUNT = 25;
const MAX_FAMILY_VSIZE = 101_000;
const MAX_REPLACED = 100;
/** BIP431. */
const TRUC = { version: 3, maxVsize: 10_000, maxChildVsize: 1000 };

export function feesOf(entries: Iterable<TestChainTx>): bigint {
  return [...entries].reduce((sum, { fee }) => sum + fee, 0n);
}

function isStandardScript(script: Uint8Array): boolean {
  if (scriptTypeOf(script) !== 'other') return true;
  const paysKey = (script[0] === 33 || script[0] === 65) && script.length === script[0] + 2;
  if (paysKey) return script.at(-1) === OP.CHECKSIG;
  return (parseMultisig(script)?.keys.length ?? Infinity) <= MAX_BARE_MULTISIG_KEYS;
}

function shapeProblem(tx: Transaction): string | undefined {
  if (tx.version < 1 || tx.version > TRUC.version) return `version, ${tx.version} is not relayed`;
  if (tx.weight > MAX_WEIGHT) return `tx-size, a weight of ${tx.weight} is over ${MAX_WEIGHT}`;
  if (tx.strippedSize < MIN_STRIPPED_SIZE) return 'tx-size-small';
  for (const [vout, { amount, script }] of tx.outputs.entries()) {
    if (!isStandardScript(script)) return `scriptpubkey, output ${vout} is of no standard type`;
    if (amount < dustLimit(script)) return `dust, output ${vout} is below ${dustLimit(script)} sat`;
  }
  return undefined;
}

function trucProblem(tx: Transaction, mempool: Mempool): string | undefined {
  const isTruc = tx.version === TRUC.version;
  const ancestors = [...mempool.ancestorsOf(tx)];
  if (ancestors.some((ancestor) => (ancestor.tx.version === TRUC.version) !== isTruc)) {
    return 'version 3 and other versions cannot spend from each other until confirmed';
  }
  if (!isTruc) return undefined;
  if (ancestors.length > 1) return 'it has more than one pending ancestor';
  const maxVsize = ancestors.length > 0 ? TRUC.maxChildVsize : TRUC.maxVsize;
  return tx.vsize > maxVsize ? `${tx.vsize} vB is over ${maxVsize}` : undefined;
}

/** Whether the transaction's ancestors, or the descendants of one of them, would be too many or too large. */
function overfillsFamily(tx: Transaction, replaced: Set<TestChainTx>, mempool: Mempool): boolean {
  const ancestors = [...mempool.ancestorsOf(tx)];
  const families = ancestors.map((ancestor) => [...mempool.withDescendants([ancestor])]);
  return [ancestors, ...families].some((family) => {
    const staying = family.filter((member) => !replaced.has(member));
    const vsize = staying.reduce((sum, member) => sum + member.tx.vsize, tx.vsize);
    return staying.length + 1 > MAX_FAMILY_COUNT || vsize > MAX_FAMILY_VSIZE;
  });
}

/** The rules of BIP125 without signalling, which nodes no longer ask for. */
function replacementProblem(
  { tx, fee }: TestChainTx,
  rivals: readonly TestChainTx[],
  mempool: Mempool,
): string | undefined {
  const replaced = mempool.withDescendants(rivals);
  if ([...mempool.ancestorsOf(tx)].some((ancestor) => replaced.has(ancestor))) return 'bad-txns-spends-conflicting-tx';
  if (rivals.some((rival) => fee * BigInt(rival.tx.vsize) <= rival.fee * BigInt(tx.vsize))) {
    return 'insufficient fee, a replacement must pay a higher rate';
  }
  if (replaced.size > MAX_REPLACED) return `too many potential replacements, ${replaced.size}`;
  const formerParents = new Set(rivals.flatMap((rival) => [...mempool.parentsOf(rival.tx)]));
  if ([...mempool.parentsOf(tx)].some((parent) => !formerParents.has(parent))) return 'replacement-adds-unconfirmed';
  const least = feesOf(replaced) + FeeRate.satPerVbyte(INCREMENT_SAT_PER_VBYTE).feeForVsize(tx.vsize);
  return fee < least ? `insufficient fee, a replacement must pay ${least} sat, not ${fee}` : undefined;
}

/** Adds a transaction to the mempool as a node would, in place of those that it replaces, or throws the refusal. */
export function admit(tx: Transaction, mempool: Mempool, ledger: Ledger, minFeeRate: FeeRate): void {
  const misshapen = shapeProblem(tx);
  if (misshapen) throw refusal('BROADCAST_REJECTED', tx, misshapen);
  const { spent, fee } = checkInputs(tx, mempool.coinAt, ledger);
  const least = minFeeRate.feeForVsize(tx.vsize);
  if (fee < least) throw refusal('BROADCAST_FEE_TOO_LOW', tx, `min relay fee not met, ${fee} < ${least}`);
  if (fee > FeeRate.satPerVbyte(MAX_SAT_PER_VBYTE).feeForVsize(tx.vsize)) {
    throw refusal('BROADCAST_REJECTED', tx, `Fee exceeds maximum, of ${MAX_SAT_PER_VBYTE} sat/vB`);
  }
  const truc = trucProblem(tx, mempool);
  if (truc) throw refusal('BROADCAST_REJECTED', tx, `TRUC-violation, ${truc}`);

  // A version 3 parent has room for one child, so a second competes with the first.
  const parents = tx.version === TRUC.version ? [...mempool.parentsOf(tx)] : [];
  const siblings = parents.flatMap((parent) => [...mempool.childrenOf(parent.tx)]);
  const rivals = [...new Set([...mempool.rivalsOf(tx), ...siblings])];
  const outbid = rivals.length > 0 ? replacementProblem({ tx, fee }, rivals, mempool) : undefined;
  if (outbid) throw refusal('BROADCAST_CONFLICT', tx, outbid, { conflicts: rivals.map((rival) => rival.tx.txid) });
  const replaced = mempool.withDescendants(rivals);
  if (overfillsFamily(tx, replaced, mempool)) throw refusal('BROADCAST_REJECTED', tx, 'too-long-mempool-chain');

  checkScripts(tx, spent, 'standard');
  mempool.remove(replaced);
  mempool.add(tx, fee);
}
