import { isSatchelError } from '@satchel/primitives';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs } from '../../../test/support/needs.ts';
import { ChainChangeSet, CheckPoint, LocalChain } from '../src/index.ts';
import { anyBranch, anyHeight, anySample, BRANCHES, blockOn, hashOf, header, listed } from './support.ts';

const options = { numRuns: runs(300, 5000) };
const newChain = () => LocalChain.fromGenesis(header('_').hash);
const isOneBranch = (tip) => BRANCHES.some((branch) => listed(tip).every(([at, hash]) => branch[at].hash === hash));

/** The rule for updates, on plain lists: the blocks afterwards, or the height that is left open. */
function referenceUpdate(ours, update) {
  const claims = (blocks) =>
    new Map(
      blocks.flatMap(({ height, hash, header }) => [
        ...(header && height > 0 ? [[height - 1, header.previousHash]] : []),
        [height, hash ?? header.hash],
      ]),
    );
  const [held, offered] = [claims(ours), claims(update)];
  const shared = [...held.keys()].filter((height) => offered.has(height));
  const agreement = Math.max(...shared.filter((height) => held.get(height) === offered.get(height)));
  const fork = Math.min(...shared.filter((height) => held.get(height) !== offered.get(height)));
  const open = ours.find(({ height }) => height > agreement && height < fork);
  if (open && update.at(-1).height > agreement) return open.height;
  const all = [...ours.filter(({ height }) => height < fork), ...update];
  const heights = [...new Set(all.map(({ height }) => height))].sort((a, b) => a - b);
  return heights.map((at) => [at, offered.get(at) ?? held.get(at), all.some((one) => one.height === at && one.header)]);
}

function attempt(call) {
  try {
    return call();
  } catch (error) {
    if (isSatchelError(error, 'CANNOT_CONNECT') || isSatchelError(error, 'BLOCK_CONFLICT')) return error.height;
    throw error;
  }
}

test('an update equals the plain rule, and never leaves blocks of two branches', () => {
  fc.assert(
    fc.property(anySample, anySample, (ours, update) => {
      const chain = newChain();
      chain.applyUpdate(CheckPoint.from(ours));
      const outcome = attempt(() => chain.applyUpdate(CheckPoint.from(update)));
      const expected = referenceUpdate(ours, update);
      expect(typeof outcome === 'number' ? outcome : listed(chain.tip)).toEqual(expected);
      expect(isOneBranch(chain.tip)).toBe(true);
    }),
    { numRuns: runs(1000, 20_000) },
  );
});

test('a source that adds each height it is asked for connects in the end', () => {
  fc.assert(
    fc.property(anySample, anyBranch, (ours, branch) => {
      const chain = newChain();
      chain.applyUpdate(CheckPoint.from(ours));
      let update = CheckPoint.from([blockOn(branch, 40, false)]);
      const offer = () => attempt(() => chain.applyUpdate(update));
      for (let asked = offer(); typeof asked === 'number'; asked = offer()) {
        expect(update.get(asked)).toBeUndefined();
        update = update.insert(blockOn(branch, asked, false));
      }
      expect(listed(chain.tip).filter(([at, hash]) => BRANCHES[branch][at].hash !== hash)).toEqual([]);
    }),
    options,
  );
});

const anyStep = fc.oneof(
  anySample.map((blocks) => (chain) => chain.applyUpdate(CheckPoint.from(blocks))),
  fc.tuple(anyBranch, anyHeight, fc.boolean(), fc.nat(3)).map(([branch, height, withHeader, kind]) => (chain) => {
    const block = blockOn(branch, height, withHeader);
    if (kind === 0) return chain.insertBlock(block);
    if (kind === 1) return chain.applyUpdate(chain.tip.insert(block));
    return kind === 2 ? chain.disconnectFrom(block) : chain.applyHeader(BRANCHES[branch][height], height);
  }),
);
const anySteps = fc.array(anyStep, { maxLength: 15, size: 'max' });

const run = (chain, steps) =>
  steps.map((step) => attempt(() => step(chain))).filter((outcome) => typeof outcome !== 'number');

test('a chain rebuilt from its changesets, in any order and with repeats, equals the live one', () => {
  fc.assert(
    fc.property(anySteps, fc.integer(), (steps, seed) => {
      const chain = newChain();
      const parts = [chain.toChangeSet(), ...run(chain, steps)];
      const orders = fc.shuffledSubarray([...parts, ...parts], { minLength: 2 * parts.length });
      const [shuffled] = fc.sample(orders, { seed, numRuns: 1 });
      const merged = shuffled.reduce(ChainChangeSet.merge);
      expect(merged).toEqual(chain.toChangeSet());
      expect(listed(LocalChain.fromChangeSet(merged).tip)).toEqual(listed(chain.tip));
      const follower = newChain();
      for (const part of [...parts, ...shuffled]) follower.applyChangeSet(part);
      expect(listed(follower.tip)).toEqual(listed(chain.tip));
    }),
    options,
  );
});

test('each change reports exactly the heights that differ, and no header sits beside a wrong parent', () => {
  fc.assert(
    fc.property(anySteps, (steps) => {
      const chain = newChain();
      for (const step of steps) {
        const { tip, revision } = chain;
        const [changes = ChainChangeSet.empty()] = run(chain, [step]);
        const at = (point, height) => `${point.get(height)?.hash} ${Boolean(point.get(height)?.header)}`;
        const differing = new Set(
          [...BRANCHES[0].keys()].filter((height) => at(tip, height) !== at(chain.tip, height)),
        );
        expect(new Set(changes.blocks.keys())).toEqual(differing);
        expect(new Set(chain.heightsChangedSince(revision))).toEqual(differing);
        expect(chain.revision > revision).toBe(differing.size > 0);
        for (const point of tip) expect(chain.contains(point)).toBe(chain.get(point.height)?.hash === point.hash);
        for (const { height, header, previous } of chain.tip) {
          if (header && previous?.height === height - 1) expect(previous.hash).toBe(header.previousHash);
        }
      }
    }),
    { numRuns: runs(100, 2000) },
  );
});

test('after a rebase, the store and both writers hold one chain', () => {
  fc.assert(
    fc.property(anySteps, anySteps, anySteps, (first, ourSteps, theirSteps) => {
      const ours = newChain();
      run(ours, first);
      const stored = ours.toChangeSet();
      const base = ours.tip;
      const theirs = LocalChain.fromChangeSet(stored);
      run(ours, ourSteps);
      const appended = ChainChangeSet.mergeAll(run(theirs, theirSteps));
      const { tip, revision } = ours;
      const written = ours.rebase(base, appended).changes;
      const reloaded = LocalChain.fromChangeSet(ChainChangeSet.mergeAll([written, appended, stored]));
      expect(listed(reloaded.tip)).toEqual(listed(ours.tip));
      expect(ChainChangeSet.isEmpty(theirs.rebase(theirs.tip, written).changes)).toBe(true);
      expect(listed(theirs.tip)).toEqual(listed(ours.tip));
      const reported = new Set(ours.heightsChangedSince(revision));
      for (const point of [...tip, ...ours.tip]) {
        expect(ours.contains(point)).toBe(reloaded.contains(point));
        if (!reported.has(point.height)) expect(ours.get(point.height)?.hash).toBe(tip.get(point.height)?.hash);
      }
    }),
    options,
  );
});

test('merge is associative, commutative and idempotent, even where counters tie', () => {
  const { merge, empty } = ChainChangeSet;
  const contents = [{ hash: null }, { hash: hashOf(1) }, { hash: header('A').hash }];
  const entry = fc
    .tuple(fc.nat(2), fc.constantFrom(...contents, { hash: header('A').hash, header: header('A') }))
    .map(([counter, content]) => ({ counter, ...content }));
  const changes = fc.array(fc.tuple(fc.nat(3), entry)).map((entries) => ({ blocks: new Map(entries) }));
  fc.assert(
    fc.property(changes, changes, changes, (a, b, c) => {
      expect(merge(merge(a, b), c)).toEqual(merge(a, merge(b, c)));
      expect(merge(a, b)).toEqual(merge(b, a));
      expect(merge(merge(a, a), empty())).toEqual(a);
    }),
    options,
  );
});
