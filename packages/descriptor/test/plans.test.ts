import { bytesToHex, sha256 } from '@satchel/primitives';
import { describe, expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { Descriptor } from '../src/index.ts';
import { signer, UNSPENDABLE, unspendableTpub } from './keys.ts';

const signers = Object.fromEntries([...'ABCD'].map((name) => [name, signer(name)]));
const preimage = new Uint8Array(32).fill(1);
const hash = bytesToHex(sha256(preimage));

/** `@A` stands for a ranged key of signer A. */
const parse = (text, options) =>
  Descriptor.parse(
    text.replace(/@([A-D])/g, (_, name) => `${signers[name].pub}/<0;1>/*`),
    options,
  );
const keysOf = (names) => [...names].map((name) => signers[name].fingerprint);
const textsOf = (text) =>
  parse(text)
    .paths()
    .map((path) => path.text);
const recovery = parse('wsh(or_d(multi(2,@A,@B,@C),and_v(v:pkh(@D),older(4320))))');

describe('weights', () => {
  test.each([
    ['pk(@A)', 4 * (1 + 73), false],
    ['pkh(@A)', 4 * (1 + 73 + 34), false],
    [`pkh(${signers.A.uncompressedWif})`, 4 * (1 + 73 + 66), false],
    ['wpkh(@A)', 4 + 1 + 73 + 34, true],
    ['sh(wpkh(@A))', 4 * 24 + 1 + 73 + 34, true],
    ['tr(@A)', 4 + 1 + 65, true],
    ['rawtr(@A)', 4 + 1 + 65, true],
    ['sh(multi(2,@A,@B,@C))', 4 * (3 + 1 + 2 * 73 + 2 + 105), false],
    ['wsh(sortedmulti(2,@A,@B,@C))', 4 + 1 + 1 + 2 * 73 + 106, true],
    ['sh(wsh(multi(2,@A,@B,@C)))', 4 * 36 + 1 + 1 + 2 * 73 + 106, true],
    [`tr(${UNSPENDABLE},multi_a(2,@A,@B,@C))`, 4 + 1 + 2 * 65 + 1 + 105 + 34, true],
  ])('case %#', (text, satisfactionWeight, isSegwit) => {
    expect(parse(text).plan()).toMatchObject({ satisfactionWeight, isSegwit });
  });

  test('combo is weighed by the form that the coin pays', () => {
    const combo = Descriptor.parse(`combo(${signers.A.hex})`);
    const planner = combo.planner();
    const weights = combo
      .scriptsInRange(0, 1)[0]
      .map((script) => planner.planFor(undefined, script).satisfactionWeight);
    expect(weights).toEqual([112, 204, 432, 296]);
  });

  test('need no derivation', () => {
    expect(parse(`wpkh(${signers.A.pub}/0h/*h)`).plan().satisfactionWeight).toBe(112);
  });
});

describe('choosing a path', () => {
  const coin = { height: 100 };

  test('the cheapest open one is the default', () => {
    const plan = (height) => recovery.plan({ tip: { height }, coin });
    expect([plan(4418).path.text, plan(4418).sequence]).toEqual(['A and B', undefined]);
    expect([plan(4419).path.text, plan(4419).sequence]).toEqual(['D after 4,320 blocks', 4320]);
    expect(plan(4419).satisfactionWeight).toBeLessThan(plan(4418).satisfactionWeight);
  });

  test('a locked coin has no plan until its first block, and an unconfirmed one has none', () => {
    const planner = recovery.planner({ keys: keysOf('D'), tip: { height: 4419 } });
    expect([coin, { height: 101 }, undefined].map((born) => planner.planFor(born)?.sequence)).toEqual([
      4320,
      undefined,
      undefined,
    ]);
    expect(planner.planFor({ height: 5 })).toBe(planner.planFor(coin));
    expect(planner.obstacle).toBeUndefined();
    expect(recovery.plan({ keys: keysOf('D'), coin })).toBeUndefined();
  });

  test('the latest lock of each kind is the one asked for', () => {
    const descriptor = parse('wsh(and_v(v:after(700),and_v(v:after(500),and_v(v:older(4194306),pk(@A)))))');
    const at = (height, medianTime) =>
      descriptor.plan({ tip: { height, medianTime }, coin: { height: 1, medianTime: 1000 } });
    expect(at(700, 2024)).toMatchObject({ lockTime: 700, sequence: 4194306 });
    expect([at(699, 2024), at(700, 2023), at(700, undefined)]).toEqual([undefined, undefined, undefined]);
    expect([descriptor.hasLocks, descriptor.hasLocksInSeconds]).toEqual([true, true]);
    expect([recovery.hasLocksInSeconds, parse('wpkh(@A)').hasLocks]).toEqual([false, false]);
  });

  test('signers are named by fingerprint, xpub, public key or private descriptor', () => {
    const { A, B, C } = signers;
    const descriptor = Descriptor.parse(
      `tr(${UNSPENDABLE},multi_a(1,[0000abcd/1h]${A.pub}/0/*,${A.pub}/1/*,${B.hex}))`,
    );
    const [first, second, third] = ['0000abcd', A.fingerprint, B.fingerprint];
    const chosen = (key) => descriptor.plan({ keys: [key] })?.path.requires[0].fingerprint;
    const names = ['0000ABCD', A.fingerprint, A.pub, `[0000abcd/1h]${A.pub}`, B.hex, B.hex.slice(2), C.pub];
    expect(names.map(chosen)).toEqual([first, second, first, first, third, third, undefined]);
    const privateKeys = [`${A.prv}/<1;2>/*`, B.wif, `${A.prv}/2/*`];
    expect(privateKeys.map((key) => chosen(Descriptor.parse(`wpkh(${key})`)))).toEqual([second, third, undefined]);
    expect(thrownBy(() => chosen(Descriptor.parse(`wpkh(${A.pub}/0/*)`)))).toMatchObject({
      code: 'INVALID_ARGUMENT',
      argument: 'keys[0]',
    });
  });

  test('a preimage or a secret key given in hex is refused without being quoted', () => {
    const secret = 'ab'.repeat(32);
    for (const assets of [{ preimages: [secret] }, { keys: [`0x${secret}`] }]) {
      const error = thrownBy(() => recovery.plan(assets));
      expect(error.code).toBe('INVALID_ARGUMENT');
      expect(error.message).not.toContain('abab');
    }
  });

  test('an insane script gets a malleable plan only when there is no other', () => {
    const malleable = 'and_v(v:pk(@A),or_i(older(5),after(7)))';
    const descriptor = parse(`tr(${UNSPENDABLE},{${malleable},multi_a(3,@B,@C,@D)})`, { allowInsane: true });
    const plan = (names) => descriptor.plan({ keys: keysOf(names), tip: { height: 200 }, coin });
    expect(plan('A')).toMatchObject({ leafIndex: 0, lockTime: 7 });
    expect(plan('ABCD').leafIndex).toBe(1);
    expect(plan('B')).toBeUndefined();
  });

  test('a hash lock needs its preimage', () => {
    const swap = parse(`wsh(andor(pk(@A),sha256(${hash}),and_v(v:pk(@B),after(900))))`);
    expect(swap.plan({ preimages: [preimage] }).path.requires[1]).toEqual({
      type: 'preimage',
      algorithm: 'sha256',
      hash,
    });
    expect(swap.planner({ keys: keysOf('A'), preimages: [new Uint8Array(32)] }).obstacle).toMatch(/satisfy none/);
  });

  test('taproot takes the key path, or else the lightest leaf with its control block', () => {
    const descriptor = parse('tr(@A,{{pk(@B),multi_a(2,@B,@C)},pk(@D)})');
    const leaves = ['ABCD', 'BCD', 'BC', 'C'].map((names) => descriptor.plan({ keys: keysOf(names) }));
    expect(leaves.map((plan) => plan && [plan.leafIndex, plan.satisfactionWeight])).toEqual([
      [undefined, 70],
      [2, 70 + 35 + 66],
      [0, 70 + 35 + 98],
      undefined,
    ]);
  });

  test('unspendable and musig() keys never sign', () => {
    for (const key of [UNSPENDABLE, `02${UNSPENDABLE}`, `${unspendableTpub()}/<0;1>/*`, 'musig(@B,@C)']) {
      expect(parse(`tr(${key},pk(@A))`).plan().leafIndex).toBe(0);
    }
    expect(parse('tr(musig(@A,@B))').planner().obstacle).toMatch(/musig/);
    expect(parse('raw(51)').planner().obstacle).toMatch(/only be watched/);
  });
});

describe('paths', () => {
  test.each([
    ['wpkh(@A)', ['A']],
    ['raw(51)', []],
    ['wsh(multi(1,@A,@B))', ['1 of A, B']],
    ['wsh(or_d(multi(2,@A,@B,@C),and_v(v:pkh(@D),older(4320))))', ['2 of A, B, C', 'D after 4,320 blocks']],
    [
      'tr(@A,{multi_a(2,@B,@C),and_v(v:pk(@B),after(1900000000))})',
      ['A', 'B and C', 'B after 2030-03-17 17:46:40 UTC'],
    ],
    [`tr(${UNSPENDABLE},and_v(v:pk(@A),older(4199367)))`, ['A after 2,592,256 seconds (about 30 days)']],
    ['tr(musig(@A,@B),pk(@B))', ['A and B', 'B']],
    ['wsh(thresh(3,pk(@A),s:pk(@B),s:pk(@C),sln:older(1)))', ['A and B and C', '2 of A, B, C after 1 block']],
    ['wsh(and_v(v:multi(1,@A,@B),or_d(pk(@C),after(900000))))', ['(1 of A, B) and C', '1 of A, B after block 900,000']],
    ['wsh(thresh(2,multi(2,@A,@B),a:pk(@C),a:pk(@D)))', ['2 of (A and B), C, D']],
    ['wsh(and_v(v:older(5),and_v(v:after(7),pk(@A))))', ['A after 5 blocks and after block 7']],
    [`wsh(and_v(v:pk(@A),sha256(${hash})))`, [`A and the preimage of sha256 ${hash.slice(0, 8)}…`]],
  ])('case %# reads as text', (text, texts) => expect(textsOf(text)).toEqual(texts));

  test('are plain data, with the names that the caller gives', () => {
    const { D } = signers;
    const paths = recovery.paths({ names: { [D.fingerprint]: 'Heir', [signers.B.pub]: 'Phone' } });
    expect(JSON.parse(JSON.stringify(paths))).toStrictEqual(paths);
    expect(paths[0].text).toBe('2 of A, Phone, C');
    expect(paths[1]).toEqual({
      text: 'Heir after 4,320 blocks',
      requires: [{ type: 'key', name: 'Heir', fingerprint: D.fingerprint, key: D.pub }],
      older: { unit: 'blocks', value: 4320 },
    });
  });

  test('give one letter to a signer whose xpub has another path on each branch, as Liana writes it', () => {
    const again = (name) => `pkh(${signers[name].pub}/<2;3>/*)`;
    const text = `wsh(or_d(multi(2,@A,@B),and_v(v:thresh(2,${again('A')},a:${again('B')},a:pkh(@C)),older(100))))`;
    expect(textsOf(text)).toEqual(['A and B', '2 of A, B, C after 100 blocks']);
  });

  test('refuse names in a Map, which would go unused', () => {
    const names = new Map([[signers.A.fingerprint, 'Phone']]);
    expect(thrownBy(() => recovery.paths({ names })).code).toBe('INVALID_ARGUMENT');
  });

  test('say when they open for a coin', () => {
    const openings = (options) =>
      recovery.pathsFor(options).map(({ isOpen, opensAtHeight }) => [isOpen, opensAtHeight]);
    expect(openings({ tip: { height: 4418 }, coin: { height: 100 } })).toEqual([
      [true, undefined],
      [false, 4420],
    ]);
    expect(openings({ tip: { height: 4419 }, coin: { height: 100 } })[1]).toEqual([true, 4420]);
    expect(openings({ tip: { height: 9999 } })[1]).toEqual([false, undefined]);
  });

  test.each([
    ['after(1900000000)', 1_900_000_001],
    ['older(4194306)', 1_800_001_024],
  ])('%s opens at the median time at which a plan first exists', (lock, opensAtTime) => {
    const descriptor = parse(`wsh(and_v(v:pk(@A),${lock}))`);
    for (const isOpen of [false, true]) {
      const options = {
        tip: { height: 9, medianTime: opensAtTime - (isOpen ? 0 : 1) },
        coin: { height: 1, medianTime: 1.8e9 },
      };
      expect(descriptor.pathsFor(options)).toMatchObject([{ isOpen, opensAtTime }]);
      expect(descriptor.plan(options) !== undefined).toBe(isOpen);
    }
  });

  test('nested thousands deep are listed, or refused with a typed error', () => {
    const key = `pk(${signers.A.hex})`;
    const nested = (opening, depth, closing) =>
      parse(`tr(${UNSPENDABLE},${opening.repeat(depth)}${key}${closing.repeat(depth)})`, { allowInsane: true });
    const lock = `a:hash160(${hash.slice(0, 40)})`;
    const [path] = nested('thresh(2,', 4000, `,${lock},${lock})`).paths();
    expect(path.text.split('2 of')).toHaveLength(4001);
    const ladder = nested(`and_v(v:sha256(${hash}),or_i(older(1),`, 450, '))');
    expect(thrownBy(() => ladder.paths())).toMatchObject({ code: 'TOO_MANY_PATHS', limit: 10_000_000 });
  });

  test('that are too many to list get a typed error, and can still be planned', () => {
    const parts = Array.from({ length: 40 }, (_, i) => `a:and_n(pk(${signers.A.pub}/${i}),n:older(${i + 1}))`);
    const descriptor = parse(`tr(${UNSPENDABLE},thresh(20,pk(@B),${parts}))`);
    expect(thrownBy(() => descriptor.paths()).code).toBe('TOO_MANY_PATHS');
    expect(descriptor.plan({ tip: { height: 19 }, coin: { height: 1 } }).sequence).toBe(19);
  });
});
