import { isSatchelError } from '@satchel/primitives';
import { TestChain } from '@satchel/testkit';
import { expect, test } from 'vitest';
import { runs } from '../../../../test/support/needs.ts';
import { funded, key, paidTo, rate, seeded, stranger, tprv } from './fixtures.ts';

const DESCRIPTORS = [`wpkh(${key('A')})`, `wpkh(${tprv('A')}/0/*)`, `sh(wpkh(${key('A')}))`];
const REFUSALS = ['INSUFFICIENT_FUNDS', 'FEE_UNKNOWN', 'CANNOT_BUMP', 'COIN_UNAVAILABLE'];
const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0n);

test.each(Array.from({ length: runs(2, 12) }, (_, seed) => seed))(
  'among drafts, bumps, evictions and reorgs, nothing is shared and each new draft is relayed (seed %i)',
  async (seed) => {
    const random = seeded(seed);
    const below = (count) => Math.floor(random() * count);
    const oneOf = (items) => items[below(items.length)];
    const chain = new TestChain({ minFeeRate: rate(0.1) });
    const amounts = Array.from({ length: 6 }, () => BigInt(20_000 + below(80_000)));
    const { wallet, sign, mine, receive } = await funded(amounts, { chain, descriptor: DESCRIPTORS[seed % 3] });
    const [signed, changeAddresses] = [[], new Set()];
    const sendLoosely = (tx) => wallet.broadcast(tx, chain).catch(({ code }) => expect(code).toMatch(/^BROADCAST_/));

    const attempt = async (build) => {
      let feeRate = rate(1 + below(200) / 10);
      let draft = await build({ feeRate, random }).catch((error) => error);
      if (draft.code === 'FEE_TOO_LOW') {
        const { minFee, minFeeRate } = draft;
        feeRate = minFeeRate;
        draft = await build({ feeRate, random });
        if (draft.replaces.length > 0 && draft.change) expect(draft.fee).toBe(minFee);
      }
      if (isSatchelError(draft)) return void expect(REFUSALS).toContain(draft.code);
      const tx = await sign(draft);
      signed.push(tx);
      expect(draft.fee).toBeGreaterThanOrEqual(feeRate.feeForVsize(tx.vsize));
      const dropped = draft.fee - draft.ancestorFee - feeRate.feeForVsize(draft.vsize);
      expect(dropped).toBeLessThanOrEqual(draft.change ? 0n : 540n + feeRate.feeForVsize(32));
      if (draft.change && draft.replaces.length === 0) expect(changeAddresses).not.toContain(draft.change.address);
      if (random() < 0.6) {
        await wallet.broadcast(tx, chain);
        changeAddresses.add(draft.change?.address);
        expect(wallet.getTx(tx.txid)).toMatchObject({ status: 'pending', fee: draft.fee });
      }
      return tx;
    };
    const withPending = (act) => async () => {
      const one = oneOf(wallet.transactions({ status: 'pending' }));
      if (one) await act(one);
    };
    const payment = async () => {
      const amount = BigInt(1000 + below(30_000));
      const inputs = wallet.listUnspent().flatMap((coin) => (!coin.reservedBy && random() < 0.3 ? coin.outpoint : []));
      const recipients = [{ address: stranger(), amount }];
      const tx = await attempt((fees) => wallet.createTx({ recipients, inputs, ...fees }));
      if (tx) expect(paidTo(tx)).toEqual([amount]);
    };
    const steps = [
      ...Array(4).fill(payment),
      withPending(async ({ txid, tx }) => {
        const bump = await attempt((fees) => wallet.bumpFee(txid, fees));
        if (bump) expect(paidTo(bump)).toEqual(paidTo(tx));
      }),
      withPending(({ txid }) => attempt((fees) => wallet.recallTx(txid, fees))),
      withPending(({ txid }) => attempt((fees) => wallet.cpfp(txid, fees))),
      withPending(({ txid }) => chain.evict(txid)),
      () => signed.length > 0 && sendLoosely(oneOf(signed)),
      () => wallet.listDrafts().length > 0 && wallet.cancelTx(oneOf(wallet.listDrafts()).txid),
      () => receive([BigInt(5000 + below(50_000))], { fetchPrevouts: true }),
      () => (random() < 0.6 ? mine() : chain.reorg(1)),
    ];

    for (let step = 0; step < runs(25, 60); step++) {
      await oneOf(steps)();
      await wallet.sync(chain);
      const drafts = wallet.listDrafts();
      const inputs = drafts.flatMap((draft) => draft.inputs);
      expect(new Set(inputs).size).toBe(inputs.length);
      const coins = wallet.listUnspent();
      for (const { outpoint, reservedBy } of coins) {
        const holder = drafts.find((draft) => draft.inputs.includes(outpoint));
        if (holder) expect(reservedBy).toBe(holder.txid);
        else if (reservedBy) expect(drafts.map(({ txid }) => txid)).toContain(reservedBy);
      }
      const free = coins.filter(({ reservedBy, state }) => !reservedBy && state !== 'untrustedPending');
      const { spendable, total } = wallet.balance();
      expect(sum(free.map(({ amount }) => amount))).toBe(spendable);
      const { available, held } = await wallet
        .createTx({ recipients: [{ address: stranger(), amount: 10n ** 9n }], fee: 0n })
        .catch((error) => error);
      expect([available + held.mempoolRules, available + sum(Object.values(held))]).toEqual([spendable, total]);
    }
  },
);
