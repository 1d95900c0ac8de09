import { Descriptor } from '@satchel/descriptor';
import { addressToScript, bytesToHex, hexToBytes, utf8ToBytes } from '@satchel/primitives';
import { expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { describeVectors, vectorJson } from '../../../test/support/needs.ts';
import { challengeOf } from '../src/message/challenge.ts';
import { createMessagePsbt, signMessage, verifyMessage } from '../src/message/index.ts';
import { softwareSigner } from '../src/sign/software-signer.ts';

/** The descriptor of a case. The two time-lock scripts are not miniscript, so they are verified but not signed. */
function descriptorOf({ type, private_keys: keys }) {
  const multi = `multi(${keys.length},${keys})`;
  return {
    p2pkh: `pkh(${keys[0]})`,
    p2wpkh: `wpkh(${keys[0]})`,
    p2tr: `tr(${keys[0]})`,
    'p2sh-p2wpkh': `sh(wpkh(${keys[0]}))`,
    'p2sh-multisig': `sh(${multi})`,
    'p2wsh-multisig': `wsh(${multi})`,
    'p2sh-p2wsh-multisig': `sh(wsh(${multi}))`,
  }[type.replace(/-\dof\d$/, '')];
}

describeVectors("BIP322's cases", () => {
  const [basic, generated] = ['basic', 'generated'].map((name) => vectorJson(`keys-addresses/bip322-${name}.json`));
  const groups = {
    simple: [...basic.simple, ...generated.simple],
    full: generated.full,
    'proof-of-funds': generated.proof_of_funds,
  };
  const valid = Object.entries(groups).flatMap(([format, cases]) => cases.map((vector) => ({ ...vector, format })));

  test('the message hash and both transactions are as given', () => {
    expect(basic.tx_hashes).toHaveLength(3);
    const descriptor = descriptorOf(basic.simple[0]);
    for (const { message, address, ...expected } of basic.tx_hashes) {
      const challenge = challengeOf(utf8ToBytes(message), addressToScript(address, 'mainnet'));
      expect({
        message_hash: bytesToHex(challenge.inputs[0].scriptSig.subarray(2)),
        to_spend_tx_hash: challenge.txid,
        to_sign_tx_hash: createMessagePsbt({ message, descriptor }).unsignedTx.txid,
      }).toEqual(expected);
    }
  });

  test('each signature verifies, with its locks and funds, and for no other message', () => {
    expect(valid).toHaveLength(21);
    for (const { address, message, format, lock_time = 0, sequence = 0, additional_inputs = [], ...vector } of valid) {
      const funds = additional_inputs
        .flat()
        .map((coin) => ({ amount: BigInt(coin.value), script: hexToBytes(coin.pk_script) }));
      for (const signature of vector.bip322_signatures) {
        expect(verifyMessage({ address, message, signature })).toMatchObject({
          format,
          lockTime: lock_time,
          sequence,
          funds,
        });
        expect(thrownBy(() => verifyMessage({ address, message: `${message} `, signature })).reason).toBe('mismatch');
      }
    }
  });

  test('each bad signature is refused, for the kind of reason given', () => {
    const cases = [...basic.error, ...generated.error];
    expect(cases).toHaveLength(36);
    for (const { address, message, signature, description, error_substr } of cases) {
      expect(
        thrownBy(() => verifyMessage({ address, message, signature })),
        description,
      ).toMatchObject({
        code: 'INVALID_MESSAGE_SIGNATURE',
        reason: error_substr === 'invalid signature' ? 'mismatch' : 'malformed',
      });
    }
  });

  test("signing with a case's keys gives a valid signature, and the very same where the case has low-R ones", async () => {
    const cases = valid.filter((vector) => vector.format !== 'proof-of-funds' && descriptorOf(vector));
    expect(cases).toHaveLength(16);
    for (const vector of cases) {
      const { address, message, format, lock_time: lockTime, sequence, bip322_signatures: given } = vector;
      const descriptor = Descriptor.parse(descriptorOf(vector));
      const signature = await signMessage({
        message,
        descriptor,
        lockTime,
        sequence,
        signer: softwareSigner(descriptor),
      });
      expect(verifyMessage({ address, message, signature }), vector.type).toEqual(
        verifyMessage({ address, message, signature: given[0] }),
      );
      expect(signature.slice(0, 3)).toBe(format === 'simple' ? 'smp' : 'ful');
      // These cases list a low-R signature beside a plain one.
      if (given.length > 1) expect(given).toContain(signature);
    }
  });
});
