import { concatBytes, MAX_MONEY, MAX_UINT32, Transaction } from '@satchel/primitives';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { runs } from '../../../test/support/needs.ts';
import { CONSENSUS_FLAGS, inputVerifier, STANDARD_FLAGS, verifyInput, verifyTransaction } from '../src/index.ts';
import {
  A,
  B,
  bare,
  bip340,
  COIN,
  ecdsa,
  keyPath,
  leaf,
  outcomesOf,
  program,
  sh,
  spendOf,
  tweaked,
  wpkh,
  wsh,
} from './spend-builder.ts';
import { asm, EMPTY, filled, outcomeOf, withInput } from './support.ts';

const OUTPUT = tweaked(A);
const NULL_OUTPOINT = `${'0'.repeat(64)}:${MAX_UINT32}`;
const outpoint = (vout) => `${'cd'.repeat(32)}:${vout}`;
const under = (flags, lock) => {
  const { tx, spent } = spendOf(lock);
  return outcomeOf(() => verifyTransaction(tx, spent, { flags }));
};

afterEach(() => vi.restoreAllMocks());

test('a failure names the input and the rule', () => {
  const { tx, spent } = spendOf(wpkh(A.key, ecdsa(B)));
  verifyInput(tx, 0, spent);
  for (const verify of [() => verifyTransaction(tx, spent), () => verifyInput(tx, 1, spent)]) {
    expect(thrownBy(verify)).toMatchObject({
      code: 'SCRIPT_FAILED',
      input: 1,
      rule: 'NULLFAIL',
      message: 'Input 1 breaks the rule NULLFAIL: a signature is wrong for its key and this transaction.',
    });
  }
});

test('one verifier serves inputs in any order, also after a failure', () => {
  const { tx, spent } = spendOf(leaf(asm('0')));
  const verify = inputVerifier(tx, spent);
  expect([1, 0, 1].map((index) => outcomeOf(() => verify(index)))).toEqual(['EVAL_FALSE', 'OK', 'EVAL_FALSE']);
});

test('verifying never asks for randomness', () => {
  const spends = [
    wpkh(A.key, ecdsa(A)),
    keyPath(OUTPUT.x, bip340(OUTPUT)),
    leaf(asm(A.x, 'CHECKSIG'), [bip340(A)]),
  ].map((lock) => spendOf(lock));
  const random = vi.spyOn(globalThis.crypto, 'getRandomValues');
  for (const { tx, spent } of spends) verifyTransaction(tx, spent);
  expect(random).not.toHaveBeenCalled();
  // Signing blinds its scalars, which shows that the spy is on the source that the curve library uses.
  spendOf(wpkh(A.key, ecdsa(A)));
  expect(random).toHaveBeenCalled();
});

describe('spent outputs', () => {
  test("another input's is needed only by a taproot signature that covers it", () => {
    const alone = (lock) => {
      const { tx, spent } = spendOf(lock);
      return () => verifyInput(tx, 1, [undefined, spent[1]]);
    };
    alone(wpkh(A.key, ecdsa(A)))();
    alone(keyPath(OUTPUT.x, bip340(OUTPUT, { hashType: 0x81 })))();
    expect(thrownBy(alone(keyPath(OUTPUT.x, bip340(OUTPUT))))).toMatchObject({
      code: 'INVALID_ARGUMENT',
      argument: 'The output spent by input 0',
    });
  });

  test("a taproot signature covers every input's amount, and a segwit v0 one only its own", () => {
    const outcomes = (lock) => {
      const { tx, spent } = spendOf(lock);
      return [0, 1].map((at) =>
        outcomeOf(() => verifyInput(tx, 1, spent.with(at, { ...spent[at], amount: COIN + 1n }))),
      );
    };
    expect(outcomes(wpkh(A.key, ecdsa(A)))).toEqual(['OK', 'NULLFAIL']);
    expect(outcomes(keyPath(OUTPUT.x, bip340(OUTPUT)))).toEqual(['SCHNORR_SIG', 'SCHNORR_SIG']);
  });
});

test('bad arguments are refused by name', () => {
  const { tx, spent } = spendOf(wsh(asm('1')));
  const calls = [
    [() => verifyTransaction(tx.toHex(), spent), 'tx'],
    [() => verifyTransaction(tx), 'spentOutputs'],
    [() => verifyTransaction(tx, []), 'The length of spentOutputs'],
    [() => verifyTransaction(tx, [spent[0], undefined]), 'The output spent by input 1'],
    [() => verifyTransaction(tx, [spent[0], { amount: 1n, script: '51' }]), "An output's script"],
    [() => verifyTransaction(tx, spent, null), 'options'],
    [() => verifyTransaction(tx, spent, { flag: 'consensus' }), 'options'],
    [() => verifyTransaction(tx, spent, { flags: 'all' }), 'flags'],
    [() => verifyTransaction(tx, spent, { flags: ['SEGWIT'] }), 'A flag'],
    [() => verifyInput(tx, 2, spent), 'The input index'],
    [() => verifyInput(tx, '0', spent), 'The input index'],
  ];
  for (const [call, argument] of calls) expect(thrownBy(call)).toMatchObject({ code: 'INVALID_ARGUMENT', argument });
  expect(thrownBy(() => verifyTransaction(tx, [spent[0], null])).code).toBe('INVALID_AMOUNT');
});

describe('flags', () => {
  const without = (flag) => CONSENSUS_FLAGS.filter((other) => other !== flag);

  test('a soft fork that is left out is not enforced', () => {
    const locks = {
      P2SH: sh(bare(asm('0'))),
      WITNESS: wsh(asm('0')),
      TAPROOT: program(1, OUTPUT.x),
      CHECKLOCKTIMEVERIFY: wsh(asm('9 CHECKLOCKTIMEVERIFY')),
      CHECKSEQUENCEVERIFY: wsh(asm('9 CHECKSEQUENCEVERIFY')),
      NULLDUMMY: wsh(asm('1 0 0 CHECKMULTISIG')),
      DERSIG: wpkh(A.key, (hashOf) => ecdsa(A)(hashOf).with(1, 0)),
    };
    expect(Object.keys(locks).sort()).toEqual([...CONSENSUS_FLAGS].sort());
    for (const [flag, lock] of Object.entries(locks)) {
      expect(under('consensus', lock), flag).not.toBe('OK');
      expect(under(without(flag), lock), flag).toBe('OK');
    }
  });

  test('the exported lists cannot be changed', () => {
    expect([CONSENSUS_FLAGS, STANDARD_FLAGS].map(Object.isFrozen)).toEqual([true, true]);
  });

  test('a legacy signature does not sign pushes of itself', () => {
    const check = asm('DROP', A.key, 'CHECKSIG');
    const lock = {
      script: check,
      unlock: ({ sighashes, index }) => ({
        scriptSig: asm(ecdsa(A)((hashType) => sighashes.legacy(index, check, hashType))),
      }),
    };
    const { tx, spent } = spendOf(lock);
    const embedding = spent.with(1, { amount: COIN, script: concatBytes(tx.inputs[1].scriptSig, check) });
    const outcomes = [[], ['CONST_SCRIPTCODE']].map((flags) =>
      outcomeOf(() => verifyInput(tx, 1, embedding, { flags })),
    );
    expect(outcomes).toEqual(['OK', 'SIG_FINDANDDELETE']);
  });

  test('SIGNED_MESSAGE wants signatures of everything, plain conditions and no code separator', () => {
    const flags = [...STANDARD_FLAGS, 'SIGNED_MESSAGE'];
    const cases = [
      [wpkh(A.key, ecdsa(A)), 'OK'],
      [keyPath(OUTPUT.x, bip340(OUTPUT, { hashType: 1 })), 'OK'],
      [wpkh(A.key, ecdsa(A, { hashType: 0x81 })), 'SIG_HASHTYPE'],
      [keyPath(OUTPUT.x, bip340(OUTPUT, { hashType: 2 })), 'SCHNORR_SIG_HASHTYPE'],
      [wsh(asm('CODESEPARATOR 1')), 'OP_CODESEPARATOR'],
      [leaf(asm('CODESEPARATOR 1')), 'OP_CODESEPARATOR'],
      [sh(bare(asm('2 IF 1 ENDIF'))), 'MINIMALIF'],
    ];
    for (const [lock, expected] of cases)
      expect([under('standard', lock), under(flags, lock)]).toEqual(['OK', expected]);
  });
});

describe('the transaction as a whole', () => {
  const outputs = [{ amount: 1n, script: EMPTY }];
  const outcome = (init, script = asm('1'), flags = 'consensus') => {
    const tx = Transaction.create({ inputs: [{ outpoint: outpoint(0) }], outputs, ...init });
    return outcomeOf(() =>
      verifyTransaction(tx, tx.isCoinbase ? [] : tx.inputs.map(() => ({ amount: COIN, script })), { flags }),
    );
  };
  const coinbase = (size) => ({ inputs: [{ outpoint: NULL_OUTPOINT, scriptSig: filled(size) }] });

  test.for([
    ['OK', { outputs: [{ amount: MAX_MONEY, script: EMPTY }] }],
    ['NO_INPUTS', { inputs: [] }],
    ['NO_OUTPUTS', { outputs: [] }],
    ['AMOUNT_RANGE', { outputs: [{ amount: MAX_MONEY, script: EMPTY }, ...outputs] }],
    ['OVERSIZE', { outputs: [{ amount: 1n, script: filled(1_000_000) }] }],
    ['DUPLICATE_INPUT', { inputs: [0, 1, 0].map((vout) => ({ outpoint: outpoint(vout) })) }],
    ['NULL_OUTPOINT', { inputs: [{ outpoint: outpoint(0) }, { outpoint: NULL_OUTPOINT }] }],
  ])('is judged %s', ([expected, init]) => expect(outcome(init)).toBe(expected));

  test('a coinbase has a scriptSig of 2 to 100 bytes', () => {
    expect([1, 2, 100, 101].map((size) => outcome(coinbase(size)))).toEqual([
      'COINBASE_SIZE',
      'OK',
      'OK',
      'COINBASE_SIZE',
    ]);
  });

  test('signature operations cost at most 16,000 for relay and 80,000 in a block', () => {
    const anchor = program(1, Uint8Array.of(0x4e, 0x73)).script;
    const paying = (multisigs) => ({ outputs: [{ amount: 1n, script: filled(multisigs, 0xae) }] });
    expect([200, 201].map((count) => outcome(paying(count), anchor, 'standard'))).toEqual(['OK', 'SIGOPS']);
    expect([1000, 1001].map((count) => outcome(paying(count), anchor))).toEqual(['OK', 'SIGOPS']);
  });

  test('those in a witness script count once each', () => {
    const lock = wsh(asm('0 IF', '16 CHECKMULTISIG '.repeat(125), 'ENDIF 1'));
    const spending = (length) => ({
      inputs: Array.from({ length }, (_, vout) => ({ outpoint: outpoint(vout), ...lock.unlock({}) })),
    });
    expect([8, 9].map((count) => outcome(spending(count), lock.script, 'standard'))).toEqual(['OK', 'SIGOPS']);
  });

  test('at most 2,500 legacy signature operations are relayed', () => {
    const lock = sh(bare(asm('0 IF 10 CHECKMULTISIG ENDIF 1')));
    const spending = (length) => ({
      inputs: Array.from({ length }, (_, vout) => ({ outpoint: outpoint(vout), ...lock.unlock({}) })),
    });
    expect([250, 251].map((count) => outcome(spending(count), lock.script, 'standard'))).toEqual(['OK', 'SIGOPS']);
    expect(outcome(spending(251), lock.script)).toBe('OK');
  });
});

describe('hostile spends', () => {
  test('branches nested 100,000 deep neither overflow nor stall', () => {
    const script = concatBytes(asm('0'), filled(100_000, 0x63), filled(100_000, 0x68), asm('1'));
    expect(under('consensus', leaf(script))).toBe('OK');
  });

  test('a push that claims 4 GB is only a bad opcode', () => {
    expect(under('consensus', wsh(asm('0x4effffffff')))).toBe('BAD_OPCODE');
  });

  test('any bytes get a verdict, and what is standard is valid', () => {
    const bytes = fc.uint8Array({ maxLength: 12 });
    const wrap = fc.constantFrom(bare, wsh, leaf, (script, items) => sh(bare(script, items)));
    fc.assert(
      fc.property(wrap, bytes, fc.array(bytes, { maxLength: 4 }), (lockOf, script, items) => {
        const { consensus, standard } = outcomesOf(spendOf(lockOf(script, items)));
        expect(standard !== 'OK' || consensus === 'OK').toBe(true);
      }),
      { numRuns: runs(150, 3000) },
    );
  });

  test('no flipped bit in a witness goes unnoticed', () => {
    const spends = [
      wpkh(A.key, ecdsa(A)),
      keyPath(OUTPUT.x, bip340(OUTPUT, { hashType: 1 })),
      leaf(asm(A.x, 'CHECKSIG'), [bip340(A)]),
    ].map((lock) => spendOf(lock));
    fc.assert(
      fc.property(fc.constantFrom(...spends), fc.nat(), fc.nat(), fc.nat(7), ({ tx, spent }, item, byte, bit) => {
        const witness = tx.inputs[1].witness.map((bytes) => bytes.slice());
        const target = witness[item % witness.length];
        target[byte % target.length] ^= 1 << bit;
        expect(outcomesOf({ tx: withInput(tx, 1, { witness }), spent }).consensus).not.toBe('OK');
      }),
      { numRuns: runs(60, 1000) },
    );
  });
});
