import { equalBytes } from '@satchel/primitives';
import { expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { Miniscript } from '../src/index.ts';
import { keyOf } from './random.ts';

const parse = (text, context) => Miniscript.parse(text, { context, allowInsane: true });
const nest = (opening, depth, core) => opening.repeat(depth) + core + ')'.repeat(depth);
const names = (count, from = 0) => Array.from({ length: count }, (_, i) => `K${from + i}`);

test.each([
  ['10 MB of text', `pk(${'a'.repeat(10_000_000)})`, 'tap', 'at most 4000000 characters'],
  ['100,000 brackets', '('.repeat(100_000), 'tap', 'levels of brackets'],
  ['100,000 nested fragments', nest('and_v(v:1,', 100_000, '1'), 'tap', 'levels of brackets'],
  ['nesting 10,000 deep', nest('and_v(v:1,', 10_000, 'pk(A)'), 'wsh', 'at most 3600 bytes'],
  ['a million wrappers', `${'l'.repeat(1_000_000)}:1`, 'wsh', 'at most 3600 bytes'],
  ['21 keys in multi', `multi(1,${names(21)})`, 'wsh', 'at most 20 keys'],
  ['1,000 keys in multi_a', `multi_a(1,${names(1000)})`, 'tap', 'at most 999 keys'],
])('%s is a typed error', (_, text, context, message) => {
  const error = thrownBy(() => parse(text, context));
  expect(error.code).toBe('INVALID_MINISCRIPT');
  expect(error.message).toContain(message);
});

test.each([
  ['wsh', 3600],
  ['tap', 329_482],
])('a script in %s has up to %i bytes', (context, limit) => {
  // A large key costs few nodes; each n: adds the last bytes.
  const keySize = context === 'wsh' ? 35 : 34;
  const text = (size) => nest('and_v(v:pk(A),', Math.floor(size / keySize) - 1, `${'n'.repeat(size % keySize)}:pk(A)`);
  expect(parse(text(limit), context).scriptSize).toBe(limit);
  expect(thrownBy(() => parse(text(limit + 1), context)).message).toContain(`at most ${limit} bytes`);
  expect(thrownBy(() => Miniscript.fromScript(new Uint8Array(limit + 1), { context })).position).toBe(limit);
});

test('a wsh witness has up to 100 items', () => {
  const text = (last) =>
    [0, 1, 2, 3].reduce(
      (inner, i) => `and_v(v:multi(20,${names(20, 20 * i)}),${inner})`,
      `multi(${last},${names(last, 80)})`,
    );
  expect(parse(text(15), 'wsh')).toMatchObject({ maxWitnessElements: 100, isWithinLimits: true });
  expect(parse(text(16), 'wsh')).toMatchObject({ maxWitnessElements: 101, isWithinLimits: false });
});

test('the largest multi_a fills the stack exactly', () => {
  const largest = `multi_a(500,${names(999)})`;
  expect(parse(largest, 'tap')).toMatchObject({ maxStackSize: 1000, isSane: true });
  expect(parse(largest, 'tap').plan({ canSign: () => true }).size).toBe(500 * 66 + 499);
  expect(parse(`and_v(v:pk(A),${largest})`, 'tap').problems).toEqual(['resource-limits']);
});

test.each([
  ['nested 12,000 deep', nest('and_v(v:older(1),', 12_000, `pk(${keyOf(0, 'tap')})`), 1],
  ['under 20,000 wrappers', `${'n'.repeat(20_000)}:pk(${keyOf(0, 'tap')})`, 1],
  ['with 5,000 choices', `thresh(2501,pk(${keyOf(0, 'tap')})${',aln:older(1)'.repeat(5000)})`, 5001],
])('a tapscript %s goes through every operation', (_, text, items) => {
  const miniscript = parse(text, 'tap');
  const script = miniscript.toScript();
  const decoded = Miniscript.fromScript(script, { context: 'tap', allowInsane: true });
  expect(decoded.toString() === text && equalBytes(decoded.toScript(), script)).toBe(true);
  expect(miniscript.isSane).toBe(items === 1);
  expect(miniscript.nodes().length).toBeGreaterThan(20_000);
  expect(miniscript.lift().type).not.toBe('never');
  const witness = miniscript.satisfy({ signature: () => new Uint8Array(64), sequence: 1, allowMalleable: true });
  expect(witness).toHaveLength(items);
});
