import { bytesToHex, hash160, hexToBytes } from '@satchel/primitives';
import { expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { describeVectors, vectorJson } from '../../../test/support/needs.ts';
import { Miniscript } from '../src/index.ts';

const sorted = (letters) => [...letters].sort().join('');

// No case is left out.
describeVectors('the public miniscript vectors', () => {
  const cases = vectorJson('miniscript/expressions.json');

  test.each(['wsh', 'tap'])('expressions have the stated script, flags and sizes in %s', (context) => {
    const stated = cases.filter((entry) => entry[context]);
    expect(stated.length).toBeGreaterThan(70);
    for (const { miniscript: text, [context]: expected } of stated) {
      const parse = (allowInsane) => Miniscript.parse(text, { context, allowInsane });
      if (expected.valid === false) {
        expect(thrownBy(() => parse(true)).code, text).toBe('INVALID_MINISCRIPT');
        continue;
      }
      const miniscript = parse(true);
      const script = miniscript.toScript();
      expect(
        {
          valid: true,
          script: bytesToHex(script),
          nonMalleable: !miniscript.isMalleable,
          needsSignature: miniscript.needsSignature,
          timelockMix: miniscript.hasTimelockMix,
          duplicateKeys: miniscript.hasRepeatedKeys,
          sane: miniscript.isSane,
          ops: miniscript.maxOps,
          stackSize: miniscript.maxWitnessElements,
          maxWitnessSize: miniscript.maxWitnessSize,
          execStackSize: miniscript.maxStackSize,
        },
        text,
      ).toMatchObject(expected);
      expect(miniscript.scriptSize).toBe(script.length);
      if (miniscript.isSane) expect(parse(false).toScript()).toEqual(script);
      else expect(thrownBy(() => parse(false)).code).toBe('INSANE_MINISCRIPT');

      const keys = miniscript.keys.map((key) => hexToBytes(context === 'tap' ? key.slice(-64) : key));
      const keyForHash = (hash) => keys.find((key) => bytesToHex(hash160(key)) === bytesToHex(hash));
      const decoded = Miniscript.fromScript(script, { context, allowInsane: true, keyForHash });
      expect(bytesToHex(decoded.toScript()), text).toBe(bytesToHex(script));
      expect(decoded.problems, text).toEqual(miniscript.problems);
    }
  });

  test('sampled expressions have the stated type, or none', () => {
    const types = vectorJson('miniscript/types-wsh.json');
    expect(types.length).toBeGreaterThan(2000);
    for (const { miniscript: text, valid, type } of types) {
      const parse = () => Miniscript.parse(text, { context: 'wsh', allowInsane: true });
      if (valid) expect(sorted(parse().type), text).toBe(sorted(type));
      else expect(thrownBy(parse).code, text).toBe('INVALID_MINISCRIPT');
    }
  });

  test.each(vectorJson('miniscript/undecodable-scripts.json'))(
    'a script is refused: $label',
    ({ script, contexts }) => {
      for (const context of contexts) {
        const error = thrownBy(() => Miniscript.fromScript(hexToBytes(script), { context, allowInsane: true }));
        expect(error.code).toBe('INVALID_MINISCRIPT');
      }
    },
  );
});
