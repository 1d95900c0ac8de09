import { bytesToHex } from '@satchel/primitives';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs } from '../../../test/support/needs.ts';
import { IndexChangeSet } from '../src/index.ts';
import { combo, external, fixedAt, internal, newIndex, owners, paying, STRANGER } from './support.ts';

const DESCRIPTORS = { external, internal, combo, fixed: fixedAt(6) };
const SCRIPTS = Object.fromEntries(
  Object.entries(DESCRIPTORS).map(([name, descriptor]) => [
    name,
    descriptor.scriptsInRange(0, descriptor.isRanged ? 20 : 1).map((scripts) => scripts.map(bytesToHex)),
  ]),
);
const PAYEES = [STRANGER, ...[combo, internal].flatMap((descriptor) => descriptor.scriptsInRange(0, 12).flat())];

const anyName = fc.nat(3);
const anyEvent = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.array(fc.constantFrom(...PAYEES), { minLength: 1, maxLength: 6 }).map((to) => ({ tx: paying(to) })),
  },
  { weight: 1, arbitrary: fc.record({ call: fc.constantFrom('revealTo', 'watchTo'), name: anyName, to: fc.nat(8) }) },
);
const anyHistory = fc.record({
  names: fc.shuffledSubarray(Object.keys(DESCRIPTORS), { minLength: 1 }),
  lookahead: fc.nat(4),
  events: fc.array(anyEvent, { maxLength: 12, size: 'max' }),
});

const open = ({ names, lookahead }, options) =>
  newIndex({ keychains: Object.fromEntries(names.map((name) => [name, DESCRIPTORS[name]])), lookahead, ...options });

const play = (index, { names }, events) =>
  events.map(({ tx, call, name, to }) => (tx ? index.scanTx(tx) : index[call](names[name % names.length], to)));

const scansOf = ({ events }) => events.filter((event) => event.tx);

const stateOf = (index, history) => ({
  keychains: history.names.map((name) => ({
    revealed: index.lastRevealed(name) ?? -1,
    watched: index.lastWatched(name) ?? -1,
    used: index.lastUsed(name) ?? -1,
    unused: [...index.unused(name)],
  })),
  outputs: scansOf(history).map(({ tx }) => owners(index, tx)),
});

/** The same state from scratch: widen each keychain until it finds no further payment. */
function reference(history) {
  const { names, lookahead, events } = history;
  const txs = scansOf(history).map(({ tx }) => tx.outputs.map((output) => bytesToHex(output.script)));
  const keychains = names.map((name) => {
    const last = SCRIPTS[name].length - 1;
    const isPaid = SCRIPTS[name].map((scripts) => scripts.some((script) => txs.flat().includes(script)));
    const reach = (call) =>
      Math.max(-1, ...events.filter((e) => e.call === call && names[e.name % names.length] === name).map((e) => e.to));
    for (let revealed = Math.min(reach('revealTo'), last); ; ) {
      const watched = Math.min(Math.max(revealed + lookahead, reach('watchTo')), last);
      const used = isPaid.slice(0, watched + 1).lastIndexOf(true);
      if (used <= revealed) {
        return { revealed, watched, used, unused: [...isPaid.keys()].filter((at) => at <= revealed && !isPaid[at]) };
      }
      revealed = used;
    }
  });
  const ownerOf = (script) =>
    names.flatMap((name, rank) => {
      const at = SCRIPTS[name].findIndex((scripts) => scripts.includes(script));
      return at >= 0 && at <= keychains[rank].watched ? [`${name}/${at}`] : [];
    })[0];
  const outputs = txs.map((scripts) =>
    scripts.flatMap((script, vout) => (ownerOf(script) ? `${vout} ${ownerOf(script)}` : [])),
  );
  return { keychains, outputs };
}

const twiceShuffled = (items, seed) =>
  fc.sample(fc.shuffledSubarray([...items, ...items], { minLength: 2 * items.length }), { seed, numRuns: 1 })[0];

test('any order of events, with repeats, equals a plain fixpoint, and each output is announced with its owner', () => {
  fc.assert(
    fc.property(anyHistory, fc.integer(), (history, seed) => {
      const heard = new Map();
      const onOutput = (output) => heard.set(output, `${output.vout} ${output.keychain}/${output.index}`);
      const index = open(history, { onOutput });
      play(index, history, twiceShuffled(history.events, seed));
      const expected = reference(history);
      expect(stateOf(index, history)).toEqual(expected);
      expect([...heard.values()].sort()).toEqual(expected.outputs.flat().sort());
    }),
    { numRuns: runs(100, 2000) },
  );
});

test('an index rebuilt from its changesets, merged or one by one in any order, equals the live one', () => {
  fc.assert(
    fc.property(anyHistory, fc.integer(), (history, seed) => {
      const live = open(history);
      const parts = twiceShuffled(play(live, history, history.events), seed);
      const merged = IndexChangeSet.mergeAll(parts);
      if (!IndexChangeSet.isEmpty(merged)) expect(merged).toEqual(live.toChangeSet());
      const reloaded = open(history, { changeSet: merged });
      expect(play(reloaded, history, scansOf(history)).every(IndexChangeSet.isEmpty)).toBe(true);
      const follower = open(history);
      play(follower, history, scansOf(history));
      for (const part of parts) follower.applyChangeSet(part);
      for (const index of [reloaded, follower]) expect(stateOf(index, history)).toEqual(stateOf(live, history));
    }),
    { numRuns: runs(40, 1000) },
  );
});

test('merge is associative, commutative and idempotent, even where caches disagree', () => {
  const { merge, empty } = IndexChangeSet;
  const mapOf = (key, value, minLength = 0) =>
    fc.array(fc.tuple(key, value), { minLength, maxLength: 3 }).map((entries) => new Map(entries));
  const name = fc.constantFrom('a', 'b');
  const cache = mapOf(fc.nat(2), fc.array(fc.uint8Array({ max: 1, maxLength: 1 }), { maxLength: 2 }), 1);
  const changes = fc.record({ lastRevealed: mapOf(name, fc.nat(3)), scripts: mapOf(name, cache) });
  fc.assert(
    fc.property(changes, changes, changes, (a, b, c) => {
      expect(merge(merge(a, b), c)).toEqual(merge(a, merge(b, c)));
      expect(merge(a, b)).toEqual(merge(b, a));
      expect(merge(merge(a, a), empty())).toEqual(a);
    }),
    { numRuns: runs(300, 5000) },
  );
});
