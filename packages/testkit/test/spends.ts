import { FeeRate, hexToBytes, sha256, Transaction, witnessScriptOf } from '@satchel/primitives';

/** OP_DROP OP_TRUE: anyone can spend it, and the dropped item lets a test choose the size. */
const WITNESS_SCRIPT = hexToBytes('7551');
export const OPEN = witnessScriptOf(0, sha256(WITNESS_SCRIPT));
export const FUNDS = 1_000_000n;

/** Spends output 0 (or `[tx, vout]`) of each parent back to the open script. */
export function spend(parents, { fee = 1000n, sequence, outputs = [], witness, ...fields } = {}) {
  const coins = parents.map((parent) => (Array.isArray(parent) ? parent : [parent, 0]));
  const total = coins.reduce((sum, [tx, vout]) => sum + tx.outputs[vout].amount, 0n);
  const rest = outputs.reduce((left, { amount }) => left - amount, total - fee);
  return Transaction.create({
    ...fields,
    inputs: coins.map(([tx, vout]) => ({
      outpoint: `${tx.txid}:${vout}`,
      sequence,
      witness: witness ?? [Uint8Array.of(1), WITNESS_SCRIPT],
    })),
    outputs: [{ amount: rest, script: OPEN }, ...outputs],
  });
}

export function chainOf(parent, length, options) {
  const txs = [spend([parent], options)];
  while (txs.length < length) txs.push(spend([txs.at(-1)], options));
  return txs;
}

/** Coins for `BROADCASTS`: some in the tip's parent, and a coinbase in the tip. */
export function prepare(chain, count) {
  const coins = Array.from({ length: count }, () => chain.fund(OPEN, FUNDS, { feeRate: FeeRate.satPerVbyte(2) }));
  chain.mine();
  const [coinbase] = chain.mine(1, { to: OPEN })[0].transactions;
  return coins.map((coin) => ({ coin, coinbase, height: chain.tip.height, medianTime: chain.medianTime }));
}

const OK = 'accepted';
const output = (amount, script = OPEN) => ({ amount, script });
const many = (count) => Array.from({ length: count }, () => output(400n));
const withChild = (parent, options) => [parent, spend([parent], options)];
const split = (coin, version) => spend([coin], { version, outputs: [output(100_000n)] });

/** Each case's transactions are broadcast in order. All but the last are accepted, and the last gets the verdict. */
export const BROADCASTS = [
  ['a plain spend', OK, ({ coin }) => [spend([coin])]],
  ['the same transaction twice', OK, ({ coin }) => [spend([coin]), spend([coin])]],
  ['a confirmed transaction', OK, ({ coin }) => [coin]],
  ['the least fee', OK, ({ coin }) => [spend([coin], { fee: BigInt(spend([coin]).vsize) })]],
  ['one sat less', 'BROADCAST_FEE_TOO_LOW', ({ coin }) => [spend([coin], { fee: BigInt(spend([coin]).vsize - 1) })]],
  ['an absurd fee', 'BROADCAST_REJECTED', ({ coin }) => [spend([coin], { fee: FUNDS - 1000n })]],
  ['more out than in', 'BROADCAST_REJECTED', ({ coin }) => [spend([coin], { fee: -1n })]],
  ['an unknown parent', 'BROADCAST_MISSING_INPUTS', ({ coin }) => chainOf(coin, 2).slice(1)],
  [
    'a coin that a block spent',
    'BROADCAST_MISSING_INPUTS',
    ({ coin }) => [Transaction.create({ inputs: coin.inputs, outputs: [output(FUNDS)] })],
  ],
  ['one coin twice', 'BROADCAST_REJECTED', ({ coin }) => [spend([coin, coin])]],
  ['a failing script', 'BROADCAST_REJECTED', ({ coin }) => [spend([coin], { witness: [WITNESS_SCRIPT] })]],
  ['an output at the dust limit', OK, ({ coin }) => [spend([coin], { outputs: [output(330n)] })]],
  ['dust', 'BROADCAST_REJECTED', ({ coin }) => [spend([coin], { outputs: [output(329n)] })]],
  ['a data output', OK, ({ coin }) => [spend([coin], { outputs: [output(0n, hexToBytes('6a02abcd'))] })]],
  [
    'an odd output',
    'BROADCAST_REJECTED',
    ({ coin }) => [spend([coin], { outputs: [output(999n, Uint8Array.of(0x51))] })],
  ],
  ['version 4', 'BROADCAST_REJECTED', ({ coin }) => [spend([coin], { version: 4 })]],
  ['too much weight', 'BROADCAST_REJECTED', ({ coin }) => [spend([coin], { fee: 0n, outputs: many(2400) })]],
  ['an immature coinbase', 'BROADCAST_NOT_FINAL', ({ coinbase }) => [spend([coinbase])]],
  ['a lock at the tip', OK, ({ coin, height }) => [spend([coin], { lockTime: height })]],
  ['a lock above the tip', 'BROADCAST_NOT_FINAL', ({ coin, height }) => [spend([coin], { lockTime: height + 1 })]],
  ['a disabled lock', OK, ({ coin, height }) => [spend([coin], { lockTime: height + 1, sequence: 0xffff_ffff })]],
  ['a lock before the median time', OK, ({ coin, medianTime }) => [spend([coin], { lockTime: medianTime - 1 })]],
  [
    'a lock at the median time',
    'BROADCAST_NOT_FINAL',
    ({ coin, medianTime }) => [spend([coin], { lockTime: medianTime })],
  ],
  ['a coin that is old enough', OK, ({ coin }) => [spend([coin], { sequence: 2 })]],
  ['a coin a block too young', 'BROADCAST_NOT_FINAL', ({ coin }) => [spend([coin], { sequence: 3 })]],
  ['a coin too young in seconds', 'BROADCAST_NOT_FINAL', ({ coin }) => [spend([coin], { sequence: 0x40_0001 })]],
  ['a relative lock in version 1', OK, ({ coin }) => [spend([coin], { sequence: 3, version: 1 })]],
  ['a lock on a pending coin', 'BROADCAST_NOT_FINAL', ({ coin }) => withChild(spend([coin]), { sequence: 1 })],
  [
    'the least replacement',
    OK,
    ({ coin }) => [spend([coin]), spend([coin], { fee: 1000n + BigInt(Math.ceil(spend([coin]).vsize / 10)) })],
  ],
  [
    'a replacement one sat short',
    'BROADCAST_CONFLICT',
    ({ coin }) => [spend([coin]), spend([coin], { fee: 999n + BigInt(Math.ceil(spend([coin]).vsize / 10)) })],
  ],
  [
    'a replacement unsignalled',
    OK,
    ({ coin }) => [spend([coin], { sequence: 0xffff_ffff }), spend([coin], { fee: 2000n })],
  ],
  [
    'a replacement at a lower rate',
    'BROADCAST_CONFLICT',
    ({ coin }) => [spend([coin]), spend([coin], { fee: 3000n, outputs: many(10) })],
  ],
  [
    'a replacement that does not pay for the child',
    'BROADCAST_CONFLICT',
    ({ coin }) => [...chainOf(coin, 2), spend([coin], { fee: 2000n })],
  ],
  ['a replacement that does', OK, ({ coin }) => [...chainOf(coin, 2), spend([coin], { fee: 2200n })]],
  [
    'a replacement that spends what it replaces',
    'BROADCAST_CONFLICT',
    ({ coin }) => [spend([coin]), spend([coin, spend([coin])], { fee: 9000n })],
  ],
  ['25 in a row', OK, ({ coin }) => chainOf(coin, 25)],
  ['26 in a row', 'BROADCAST_REJECTED', ({ coin }) => chainOf(coin, 26)],
  ['a version 3 child', OK, ({ coin }) => chainOf(coin, 2, { version: 3 })],
  ['a version 3 grandchild', 'BROADCAST_REJECTED', ({ coin }) => chainOf(coin, 3, { version: 3 })],
  ['a version 2 child of version 3', 'BROADCAST_REJECTED', ({ coin }) => withChild(spend([coin], { version: 3 }))],
  ['a version 3 child of version 2', 'BROADCAST_REJECTED', ({ coin }) => withChild(spend([coin]), { version: 3 })],
  [
    'a large version 3 child',
    'BROADCAST_REJECTED',
    ({ coin }) => withChild(spend([coin], { version: 3 }), { version: 3, fee: 5000n, outputs: many(25) }),
  ],
  [
    'a second version 3 child that outbids the first',
    OK,
    ({ coin }) => [
      ...withChild(split(coin, 3), { version: 3 }),
      spend([[split(coin, 3), 1]], { version: 3, fee: 2000n }),
    ],
  ],
  [
    'a second version 3 child that does not',
    'BROADCAST_CONFLICT',
    ({ coin }) => [...withChild(split(coin, 3), { version: 3 }), spend([[split(coin, 3), 1]], { version: 3 })],
  ],
];

/** What a source makes of a case's last transaction: `'accepted'`, or the error's code. */
export async function verdictOf(source, txs) {
  for (const tx of txs.slice(0, -1)) await source.broadcast(tx);
  return source.broadcast(txs.at(-1)).then(
    () => OK,
    (error) => error.code,
  );
}
