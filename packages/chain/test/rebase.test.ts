import { expect, test } from 'vitest';
import { ChainChangeSet, LocalChain } from '../src/index.ts';
import { block, chainOf, points, show, showChanges } from './support.ts';

/** `-2B` disconnects a block; anything else is an update. */
const apply = (chain, step) =>
  step.startsWith('-') ? chain.disconnectFrom(block(step.slice(1))) : chain.applyUpdate(points(step));

function twoWriters() {
  const stored = chainOf('0_ 1A 3C').toChangeSet();
  const [ours, theirs] = [LocalChain.fromChangeSet(stored), LocalChain.fromChangeSet(stored)];
  return { stored, ours, theirs, base: ours.tip };
}

test.each([
  ['both extend one branch', '3C 4D 5E', '3C 4D', '0_ 1A 3C 4D 5E', '5E'],
  ['they are ahead', '3C 4D', '3C 4D 5E', '0_ 1A 3C 4D 5E', ''],
  ['we learned an old block', '2B 3C', '3C 5E', '0_ 1A 2B 3C 5E', '2B'],
  ['our branch is higher', '3C 4Q 5R', '3C 4D', '0_ 1A 3C 4Q 5R', '4Q 5R'],
  ['their branch is higher', '3C 4Q', '3C 4D 5E', '0_ 1A 3C 4D 5E', ''],
  ['the branches tie', '3C 4Q', '3C 4D', '0_ 1A 3C 4Q', '4Q'],
  ['the chains cannot connect', '3C 6F', '3C 4D', '0_ 1A 3C 4D', ''],
  ['only they moved, to a lower tip', '3C', '-3C', '0_ 1A', ''],
  ['only they moved, to a rival', '3C', '1A 3c', '0_ 1A 3c', ''],
  ['only we moved, to a lower tip', '-3C', '3C', '0_ 1A', '3-'],
  ['they extend a block that we removed', '-3C', '3C 4D', '0_ 1A 3C 4D', ''],
])('two writers agree when %s', (_name, ourStep, theirStep, after, written) => {
  const { stored, ours, theirs, base } = twoWriters();
  apply(ours, ourStep);
  const appended = apply(theirs, theirStep);
  const { changes, storedTip } = ours.rebase(base, appended);
  expect(show(storedTip)).toBe(show(theirs.tip));
  expect([show(ours.tip), showChanges(changes)]).toEqual([after, written]);
  expect(show(LocalChain.fromChangeSet(ChainChangeSet.mergeAll([changes, stored, appended])).tip)).toBe(after);
});

test('changes that were never written do not outrank what the other writer stores next', () => {
  const { ours, theirs, base } = twoWriters();
  for (const step of ['3C 4Q', '4Q 6F', '-6F', '-4Q', '-3C']) apply(ours, step);
  expect(showChanges(ours.rebase(base, apply(theirs, '3C 4D')).changes)).toBe('');
  ours.applyChangeSet(apply(theirs, '1A 3c 6f'));
  expect(show(ours.tip)).toBe('0_ 1A 3c 6f');
});
