import { Psbt } from '@satchel/psbt';
import { expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { describeVectors, vectorJson } from '../../../test/support/needs.ts';

/** Rebuilds a PSBT from nothing but its decoded fields, which a round trip of the raw maps would not exercise. */
function rebuilt(psbt) {
  const { version, lockTime } = psbt.unsignedTx;
  const inputs = psbt.inputs.map(({ spentOutput, ...fields }) => fields);
  const { psbtVersion, outputs, xpubs, unknown } = psbt;
  return Psbt.create({ psbtVersion, version, lockTime, inputs, outputs, xpubs, unknown });
}

function expectValid(base64) {
  const psbt = Psbt.fromBase64(base64);
  expect(psbt.toBase64()).toBe(base64);
  for (const copy of [rebuilt(psbt), psbt.toVersion(2), Psbt.combine([psbt, psbt])]) {
    const read = Psbt.fromBytes(copy.toBytes());
    expect(read.unsignedTx.toHex()).toBe(psbt.unsignedTx.toHex());
  }
  expect(Psbt.combine([rebuilt(psbt)]).inputs).toEqual(Psbt.combine([psbt]).inputs);
  expect(Psbt.combine([rebuilt(psbt)]).outputs).toEqual(Psbt.combine([psbt]).outputs);
  expect(rebuilt(psbt).xpubs).toEqual(expect.arrayContaining(psbt.xpubs));
}

for (const bip of ['bip174', 'bip370', 'bip371']) {
  describeVectors(`the PSBTs of ${bip}`, () => {
    const { valid, invalid } = vectorJson(`psbt/${bip}.json`);

    test.each(valid)('reads and writes back: $label', ({ hex, base64 }) => {
      expect(Psbt.fromHex(hex).toHex()).toBe(hex);
      expectValid(base64);
    });

    test.each(invalid)('refuses: $label', ({ hex, base64 }) => {
      expect(thrownBy(() => Psbt.fromHex(hex)).code).toBe('INVALID_PSBT');
      expect(thrownBy(() => Psbt.fromBase64(base64)).code).toBe('INVALID_PSBT');
    });
  });
}

describeVectors('the lock time of a version 2 PSBT', () => {
  test.each(vectorJson('psbt/bip370.json').locktime)('$label', ({ hex, locktime }) => {
    const psbt = Psbt.fromHex(hex);
    if (locktime === null) expect(thrownBy(() => psbt.unsignedTx).message).toContain('by height and another by time');
    else expect([psbt.unsignedTx.lockTime, psbt.toVersion(0).unsignedTx.lockTime]).toEqual([locktime, locktime]);
  });
});

describeVectors("Bitcoin Core's PSBTs", () => {
  const core = vectorJson('psbt/core-rpc_psbt.json');

  test.each(core.valid.map((base64, at) => [at, base64]))('reads and writes back number %i', (_, base64) => {
    expectValid(base64);
  });

  const invalid = [...core.invalid.map((base64, at) => [base64, `number ${at}`]), ...core.invalid_with_msg];
  test.each(invalid.map(([base64, why]) => [why, base64]))('refuses: %s', (_, base64) => {
    expect(thrownBy(() => Psbt.fromBase64(base64)).code).toBe('INVALID_PSBT');
  });
});
