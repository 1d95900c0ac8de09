import {
  Block,
  bytesToHex,
  hexToBytes,
  MAX_UINT32,
  secp256k1,
  Transaction,
  tapLeafHash,
  taprootOutputKey,
} from '@satchel/primitives';
import { expect, test } from 'vitest';
import { describeVectors, runs, vectorBytes, vectorJson } from '../../../test/support/needs.ts';
import { STANDARD_FLAGS, verifyInput, verifyTransaction } from '../src/index.ts';
import { asm, EMPTY, filled, outcomeOf, withInput } from './support.ts';

const CORE_FLAGS = STANDARD_FLAGS.filter((flag) => flag !== 'RELAY_LIMITS');
const flagsIn = (text) => text.split(',').filter((flag) => flag && flag !== 'NONE');

/** Expands a row's witness. Some rows leave the taproot output and control block to the runner. */
function expandWitness(items) {
  const witness = [];
  let outputKey = '';
  for (const item of items) {
    if (item === '#CONTROLBLOCK#') {
      const internalKey = secp256k1().publicKey(filled(32)).slice(1);
      const { key, parity } = taprootOutputKey(internalKey, tapLeafHash(witness.at(-1)));
      outputKey = `0x${bytesToHex(key)}`;
      witness.push(Uint8Array.of(0xc0 | parity, ...internalKey));
    } else witness.push(item.startsWith('#SCRIPT#') ? asm(item.slice(8)) : hexToBytes(item));
  }
  return { witness, outputKey };
}

function scriptCase(row) {
  const [extra, scriptSig, scriptText, flagText, expected] = Array.isArray(row[0]) ? row : [[0], ...row];
  const { witness, outputKey } = expandWitness(extra.slice(0, -1));
  const spent = {
    amount: BigInt(Math.round(extra.at(-1) * 1e8)),
    script: asm(scriptText.replace('#TAPROOTOUTPUT#', outputKey)),
  };
  const funding = Transaction.create({
    version: 1,
    inputs: [{ outpoint: `${'0'.repeat(64)}:${MAX_UINT32}`, scriptSig: asm('0 0'), sequence: MAX_UINT32 }],
    outputs: [spent],
  });
  const tx = Transaction.create({
    version: 1,
    inputs: [{ outpoint: `${funding.txid}:0`, scriptSig: asm(scriptSig), witness, sequence: MAX_UINT32 }],
    outputs: [{ amount: spent.amount, script: EMPTY }],
  });
  return { expected, actual: outcomeOf(() => verifyInput(tx, 0, [spent], { flags: flagsIn(flagText) })) };
}

function transactionCases(file) {
  return vectorJson(`sighash-script/${file}`)
    .filter(([first]) => Array.isArray(first))
    .map(([prevouts, hex, flagText]) => {
      const outputs = new Map(
        prevouts.map(([txid, vout, script, amount = 0]) => [
          `${txid}:${vout >>> 0}`,
          { amount: BigInt(amount), script: asm(script) },
        ]),
      );
      const tx = Transaction.fromHex(hex);
      const spent = tx.inputs.map(({ outpoint }) => outputs.get(outpoint));
      return {
        tx,
        spent,
        flags: flagsIn(flagText),
        outcome: (flags) => outcomeOf(() => verifyTransaction(tx, spent, { flags })),
      };
    });
}

describeVectors("Bitcoin Core's script and transaction cases", () => {
  test('each script case passes, or breaks the expected rule', () => {
    const rows = vectorJson('sighash-script/core-script_tests.json').filter((row) => row.length > 1);
    expect(rows).toHaveLength(1222);
    const results = rows.map((row) => ({ row: JSON.stringify(row).slice(0, 300), ...scriptCase(row) }));
    expect(results.filter(({ expected, actual }) => expected !== actual)).toEqual([]);
  });

  test('each valid transaction passes with every flag but those listed, and fails with any of those', () => {
    const cases = transactionCases('core-tx_valid.json');
    expect(cases).toHaveLength(121);
    for (const { tx, flags: excluded, outcome } of cases) {
      const flags = CORE_FLAGS.filter((flag) => !excluded.includes(flag));
      expect(outcome(flags), tx.txid).toBe('OK');
      for (const flag of excluded) expect(outcome([...flags, flag]), `${tx.txid} with ${flag}`).not.toBe('OK');
    }
  });

  test('each invalid transaction fails with the listed flags, and passes without any one of them', () => {
    const cases = transactionCases('core-tx_invalid.json');
    expect(cases).toHaveLength(93);
    for (const { tx, spent, flags, outcome } of cases) {
      const isMalformed = flags.includes('BADTX');
      const code = isMalformed ? 'TRANSACTION_RULE_BROKEN' : 'SCRIPT_FAILED';
      expect(() => verifyTransaction(tx, spent, { flags: isMalformed ? [] : flags }), tx.txid).toThrow(
        expect.objectContaining({ code }),
      );
      for (const flag of isMalformed ? [] : flags) {
        // Upstream, WITNESS goes when P2SH does.
        const fewer = flags.filter((other) => other !== flag && (flag !== 'P2SH' || other !== 'WITNESS'));
        expect(outcome(fewer), `${tx.txid} without ${flag}`).toBe('OK');
      }
    }
  });
});

describeVectors('spends from the BIPs', () => {
  test("BIP341's signed transaction verifies, and no input of it once its amount is changed", () => {
    const [{ given, auxiliary }] = vectorJson('sighash-script/bip341-wallet.json').keyPathSpending;
    const spent = given.utxosSpent.map((utxo) => ({
      amount: BigInt(utxo.amountSats),
      script: hexToBytes(utxo.scriptPubKey),
    }));
    const tx = Transaction.fromHex(auxiliary.fullySignedTx);
    verifyTransaction(tx, spent);
    for (const [index, { witness }] of tx.inputs.entries()) {
      const changed = spent.with(index, { ...spent[index], amount: 1n });
      // A legacy signature does not cover the amount.
      const expected = ['OK', 'SCHNORR_SIG', 'NULLFAIL'][witness.length];
      expect(outcomeOf(() => verifyInput(tx, index, changed))).toBe(expected);
    }
  });
});

describeVectors('mainnet block 866,342', () => {
  const prevouts = vectorJson('chain/blocks/mainnet-866342-prevouts.json').map(({ sats, script }) => ({
    amount: BigInt(sats),
    script: hexToBytes(script),
  }));
  const [coinbase, ...transactions] = Block.fromBytes(vectorBytes('chain/blocks/mainnet-866342.bin')).transactions;
  const spends = transactions.map((tx) => ({ tx, spent: prevouts.splice(0, tx.inputs.length) }));

  test('its inputs verify against their spent outputs: all in CI, else a sample', () => {
    expect(spends.flatMap(({ spent }) => spent)).toHaveLength(7972);
    expect(prevouts).toEqual([]);
    verifyTransaction(coinbase, [], { flags: 'consensus' });
    for (const { tx, spent } of spends.filter((_, at) => at % runs(40, 1) === 0)) {
      expect(
        outcomeOf(() => verifyTransaction(tx, spent)),
        tx.txid,
      ).toBe('OK');
    }
  });

  test('a signed input fails once its sequence is changed', () => {
    for (const { tx, spent } of spends.filter((_, at) => at % runs(200, 10) === 0)) {
      const changed = withInput(tx, 0, { sequence: (tx.inputs[0].sequence ^ 0x1000_0000) >>> 0 });
      expect(
        outcomeOf(() => verifyInput(changed, 0, spent)),
        tx.txid,
      ).toMatch(/^(NULLFAIL|SCHNORR_SIG)$/);
    }
  });
});
