import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { Miniscript, parseExpression } from '../src/index.ts';
import { keyOf } from './random.ts';

const wsh = { context: 'wsh' };
const insane = (text, context = 'wsh') => Miniscript.parse(text, { context, allowInsane: true });
const HASH = 'ab'.repeat(32);

describe('parsing', () => {
  test.each([
    ['c:pk_k(A)', 'pk(A)'],
    ['and_v(vc:pk_h(A),1)', 'tv:pkh(A)'],
    ['or_i(0,or_i(pk(A),0))', 'lu:pk(A)'],
    ['andor(pk(A),older(007),0)', 'and_n(pk(A),older(7))'],
    ['c:and_v(v:1,pk_k(A))', 'c:and_v(v:1,pk_k(A))'],
    [`\n sha256(${HASH.toUpperCase()}) `, `sha256(${HASH})`],
    [`pk(${keyOf(0).toUpperCase()})`, `pk(${keyOf(0)})`],
  ])('%j prints as %s', (text, printed) => expect(insane(text).toString()).toBe(printed));

  test.each([
    ['', 0, 'a miniscript fragment'],
    ['constructor(A)', 0, 'a miniscript fragment'],
    ['and_v(v:pk(A), pk(B))', 14, 'a miniscript fragment'],
    ['pk(A', 4, '"," or ")"'],
    ['pk(A))', 5, 'the end'],
    ['pk(A)x', 5, 'nothing after'],
    ['pk{A}', 2, '"("'],
    ['1()', 1, 'no bracket'],
    ['pk()', 3, 'a compressed public key'],
    ['pk(A,B)', 0, '1 argument in pk'],
    ['nx:pk(A)', 1, 'a wrapper'],
    [':pk(A)', 0, 'a wrapper'],
    ['n:n:pk(A)', 2, 'a miniscript fragment'],
    ['older(1e3)', 6, 'a whole number'],
    ['sha256(abcd)', 7, '64 hex digits'],
    ['multi(3,A,B)', 0, 'a threshold from 1 to 2'],
    ['thresh(1)', 0, 'at least 2 arguments'],
    ['multi_a(1,A)', 0, 'wsh has no multi_a'],
    ['or_b(pk(A),pk(B))', 11, 'type Wd as subexpression 2 of or_b'],
    ['or_i(pk(A),v:pk(B))', 11, 'type B as subexpression 2'],
    ['v:pk(A)', 0, 'type B at the top level'],
    [`pk(${keyOf(0, 'tap')})`, 3, 'a compressed public key'],
  ])('%j fails at %i, expecting %s', (text, position, expected) => {
    const error = thrownBy(() => insane(text));
    expect(error).toMatchObject({ code: 'INVALID_MINISCRIPT', position });
    expect(error.message).toContain(expected);
  });

  test.each([
    [1, wsh],
    ['pk(A)', undefined],
    ['pk(A)', { context: 'sh' }],
    ['pk(A)', { ...wsh, allowInsane: 'false' }],
    ['pk(A)', { ...wsh, insane: true }],
  ])('the arguments %j, %j are refused', (text, options) => {
    expect(thrownBy(() => Miniscript.parse(text, options)).code).toBe('INVALID_ARGUMENT');
  });

  test('new, which plain JavaScript allows, points to parse', () => {
    const error = thrownBy(() => new Miniscript('pk(A)', wsh));
    expect([error.code, error.message]).toEqual(['INVALID_ARGUMENT', expect.stringContaining('Miniscript.parse')]);
  });

  test('only tapscript gives d: the unit property', () => {
    expect(insane('dv:older(1)').type).toBe('Bondem');
    expect(insane('dv:older(1)', 'tap').type).toBe('Bonduem');
  });

  test('the tokenizer keeps braces, suffixes and positions', () => {
    const { args } = parseExpression('tr(musig(A,B)/0,{x,y})#sum', (expected) => new Error(expected), 0, 22);
    expect(args).toMatchObject([
      { name: 'musig', suffix: '/0', text: 'musig(A,B)/0', position: 3 },
      { name: '', bracket: '{', args: [{ text: 'x' }, { text: 'y', position: 19 }] },
    ]);
  });
});

describe('sanity', () => {
  test.each([
    ['or_d(pk(A),older(5))', 'no-signature', 'without a signature', undefined],
    [`and_v(v:pk(A),or_i(sha256(${HASH}),older(5)))`, 'malleable', 'or_i', 14],
    ['and_v(v:pk(A),and_v(v:after(5),after(500000000)))', 'timelock-mix', 'in blocks and in seconds', 14],
    ['thresh(3,pk(A),sln:older(5),sln:older(4194305))', 'timelock-mix', 'thresh', 0],
    ['and_v(v:pk(A),pkh(A))', 'repeated-key', '"A" is repeated', 14],
    [`${'n'.repeat(201)}:pk(A)`, 'resource-limits', '202 opcodes', undefined],
  ])('%s is refused as %s', (text, problem, reason, position) => {
    const error = thrownBy(() => Miniscript.parse(text, wsh));
    expect([error.code, error.problems, error.position]).toEqual(['INSANE_MINISCRIPT', [problem], position]);
    expect(error.message).toContain(reason);
    expect(insane(text)).toMatchObject({ isSane: false, problems: [problem] });
  });

  test.each([
    'and_v(v:pk(A),and_v(v:after(5),older(4194305)))',
    'andor(pk(A),after(5),and_v(v:pk(B),after(500000000)))',
    'and_v(v:pk(A),older(65535))',
    `${'n'.repeat(200)}:pk(A)`,
  ])('%s is sane', (text) => expect(Miniscript.parse(text, wsh).isSane).toBe(true));

  test.each([
    [65536, '0 blocks'],
    [65537, '1 blocks'],
    [4194304, '0 seconds'],
  ])('older(%i), which locks for %s, is refused unless allowed', (value, effect) => {
    const text = `and_v(v:pk(A),older(${value}))`;
    expect(thrownBy(() => Miniscript.parse(text, wsh)).message).toContain(`locks for ${effect}`);
    expect(insane(text)).toMatchObject({ hasMisleadingLock: true, isSane: false });
  });

  test.each(['older(0)', 'after(0)', 'after(2147483648)', 'older(4294967297)'])('%s does not parse', (text) => {
    expect(thrownBy(() => insane(text)).code).toBe('INVALID_MINISCRIPT');
  });

  test('keys that differ only in parity are one key in tapscript', () => {
    const x = keyOf(0, 'tap');
    expect(insane(`and_v(v:pk(02${x}),pk(03${x}))`).hasRepeatedKeys).toBe(false);
    expect(insane(`and_v(v:pk(02${x}),pk(03${x}))`, 'tap').hasRepeatedKeys).toBe(true);
    expect(insane(`and_v(v:pk(02${x}),pk(${x}))`, 'tap').hasRepeatedKeys).toBe(true);
  });
});

describe('keys and nodes', () => {
  const named = Miniscript.parse('andor(pk(alice),older(9),multi(1,@1/**,bob))', wsh);

  test('names need mapping before there is a script', () => {
    expect(named.keys).toEqual(['alice', '@1/**', 'bob']);
    expect(thrownBy(() => named.toScript()).code).toBe('UNRESOLVED_KEY');
    const text = `andor(pk(${keyOf(0)}),older(9),multi(1,${keyOf(1)},${keyOf(2)}))`;
    expect(named.mapKeys((_, index) => keyOf(index)).toScript()).toEqual(Miniscript.parse(text, wsh).toScript());
    expect(thrownBy(() => named.mapKeys(() => keyOf(0))).problems).toEqual(['repeated-key']);
  });

  test.each([`K${'w7'.repeat(25)}x`, `[deadbeef/1h]tprv${'8Z'.repeat(53)}x/0/*`, 'c3'.repeat(32)])(
    'a secret key is refused and never shown',
    (secret) => {
      const texts = [
        `pk(${secret})`,
        secret,
        `${secret}:1`,
        `older(${secret})`,
        `pk(A)${secret}`,
        `hash160(${secret})`,
      ];
      const calls = [...texts.map((text) => () => insane(text)), () => named.mapKeys(() => secret)];
      for (const call of calls) expect(inspect(thrownBy(call))).not.toContain(secret.slice(20, 30));
    },
  );

  test('nodes come parents first, with shorthands spelled out', () => {
    expect(named.nodes().map(({ fragment, type, keys, value }) => [fragment, type[0], keys.length, value])).toEqual([
      ['andor', 'B', 0, undefined],
      ['c', 'B', 0, undefined],
      ['pk_k', 'K', 1, undefined],
      ['older', 'B', 0, 9],
      ['multi', 'B', 2, 1],
    ]);
  });

  test('it shows as its text', () => {
    expect(JSON.parse(JSON.stringify(named))).toBe(named.toString());
    expect(inspect(named)).toContain(named.toString());
  });

  test('lifting merges nested alternatives and drops constants', () => {
    const key = (key) => ({ type: 'key', key });
    expect(named.lift()).toEqual({
      type: 'threshold',
      k: 1,
      policies: [
        { type: 'threshold', k: 2, policies: [key('alice'), { type: 'older', lock: { unit: 'blocks', value: 9 } }] },
        key('@1/**'),
        key('bob'),
      ],
    });
    expect(insane('tv:thresh(2,l:pk(A),a:0,al:1)').lift()).toEqual(key('A'));
    expect(insane('and_b(pk(A),a:0)')).toMatchObject({ isSatisfiable: false, maxWitnessSize: undefined });
    expect(insane('and_b(pk(A),a:0)').lift()).toEqual({ type: 'never' });
  });
});
