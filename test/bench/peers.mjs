// The peers' side of each measurement: BDK compiled to WebAssembly, and bitcoinjs-lib for the blocks.
import { readFileSync } from 'node:fs';
import { loadBdk } from '../support/bdk.mjs';
import { BLOCK_FILES, fingerprint, paidBy, readJson, serve, timed } from './measure.mjs';

const bdk = await loadBdk();
const create = (type) => bdk.Wallet.create('regtest', ...readJson('descriptors.json')[type]);
const load = (size) => bdk.Wallet.load(bdk.ChangeSet.from_json(readFileSync(`${size}.bdk.json`, 'utf8')));

await serve({
  async reveal({ type, count }) {
    const wallet = create(type);
    const { samples, result } = await timed(1, () => wallet.reveal_addresses_to('external', count - 1));
    return { samples, answer: fingerprint(result.map(({ address }) => address.toString())) };
  },

  async open({ size }) {
    const { samples, result } = await timed(1, () => load(size).balance.total.to_sat());
    return { samples, sinceStart: performance.now(), answer: result };
  },

  async use({ size, rounds }) {
    const { Psbt, Transaction } = await import('satchel-wallet');
    const wallet = load(size);
    const { later, payee } = readJson(`${size}.json`);
    const list = await timed(rounds, () => wallet.list_unspent());
    const build = await timed(rounds, () => {
      const recipient = bdk.Recipient.from_address(
        bdk.Address.from_string(payee, 'regtest'),
        bdk.Amount.from_sat(3_000_000n),
      );
      return wallet.build_tx().add_recipient(recipient).fee_rate(new bdk.FeeRate(2n)).finish();
    });

    const totals = [];
    // These bindings decode a transaction only as part of a PSBT.
    const decode = (hex) => bdk.Psbt.from_string(Psbt.fromTransaction(Transaction.fromHex(hex)).toBase64()).unsigned_tx;
    const txs = later.slice(0, rounds).map(decode);
    const apply = await timed(rounds, (run) => {
      wallet.apply_unconfirmed_txs([new bdk.UnconfirmedTx(txs[run], 2_000_000_000n)]);
      totals.push(wallet.balance.total.to_sat());
    });

    const outpoints = list.result.map(({ outpoint }) => outpoint.toString()).sort();
    const isMine = (script) => wallet.is_mine(bdk.ScriptBuf.from_bytes(script));
    const paid = paidBy(Psbt.fromBase64(build.result.toString()), outpoints, isMine);
    const coins = fingerprint(outpoints);
    return { list: list.samples, build: build.samples, apply: apply.samples, answer: { coins, paid, totals } };
  },

  async sign({ type, inputs }) {
    const wallet = create(type);
    wallet.reveal_addresses_to('external', inputs - 1);
    const psbt = bdk.Psbt.from_string(readFileSync(`${type}-${inputs}.psbt`, 'utf8'));
    const options = new bdk.SignOptions();
    options.try_finalize = false;
    const { samples } = await timed(1, () => wallet.sign(psbt, options));
    return { samples, signed: psbt.toString() };
  },

  async blocks({ runs }) {
    const { Block } = await import('bitcoinjs-lib');
    const raw = BLOCK_FILES.map((file) => new Uint8Array(readFileSync(file)));
    const decode = () => raw.flatMap((bytes) => Block.fromBuffer(bytes).transactions.map((tx) => tx.getId()));
    // As often as Satchel's side decodes them to make its wallets.
    await timed(runs, decode);
    const { samples, result } = await timed(runs, decode);
    return { samples, answer: fingerprint(result) };
  },
});
