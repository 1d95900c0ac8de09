import { BlockHeader } from '@satchel/primitives';
import fc from 'fast-check';
import { CheckPoint, LocalChain } from '../src/index.ts';

const names = new Map();
const headers = new Map();

/** A block's header by its one-letter nickname; `_` is genesis. */
function headerNamed(name, parent) {
  if (!headers.has(name)) {
    const previousHash = parent ? headerNamed(parent).hash : '00'.repeat(32);
    const fields = { version: 1, previousHash, merkleRoot: '00'.repeat(32), time: 0, bits: 0, nonce: headers.size };
    const header = BlockHeader.create(fields);
    headers.set(name, header);
    names.set(header.hash, name);
  }
  return headers.get(name);
}

// Each letter is the parent of the next.
for (const branch of ['_ABCDEFGH', 'Abcdefgh', '_xyz', 'CQR']) {
  for (let i = 1; i < branch.length; i++) headerNamed(branch[i], branch[i - 1]);
}

export const header = (name) => headerNamed(name);

/** `3C` is block C at height 3 by hash, and `3C+` the same with its header. */
export function block(text) {
  const [, height, name, withHeader] = /^(\d+)(\D)(\+?)$/.exec(text);
  return { height: Number(height), ...(withHeader ? { header: header(name) } : { hash: header(name).hash }) };
}

export const points = (text) => CheckPoint.from(text.split(' ').map(block));

export function chainOf(text) {
  const chain = LocalChain.fromGenesis(header('_').hash);
  chain.applyUpdate(points(text));
  return chain;
}

const label = (height, entry) => `${height}${entry.hash ? names.get(entry.hash) : '-'}${entry.header ? '+' : ''}`;

export const show = (tip) =>
  [...tip]
    .reverse()
    .map((point) => label(point.height, point))
    .join(' ');

/** As `show`, with `4-` for a removal. */
export const showChanges = (changes) =>
  [...changes.blocks]
    .sort(([a], [b]) => a - b)
    .map(([height, entry]) => label(height, entry))
    .join(' ');

export const hashOf = (number) => number.toString(16).padStart(64, '0');

/** Lists of blocks to compare with `toEqual`, ascending. */
export const listed = (tip) => [...tip].reverse().map(({ height, hash, header }) => [height, hash, Boolean(header)]);

const LENGTH = 40;

/** Chains of real headers that fork from the first at several heights, some around the edge of a tree node. */
export const BRANCHES = [];
for (const fork of [1, 1, 4, 29, 32, 33, 36]) {
  const branch = BRANCHES[0]?.slice(0, fork) ?? [header('_')];
  while (branch.length <= LENGTH) {
    const previousHash = branch.at(-1).hash;
    const fields = { version: 1, merkleRoot: hashOf(0), time: branch.length, bits: 0, nonce: BRANCHES.length };
    branch.push(BlockHeader.create({ ...fields, previousHash }));
  }
  BRANCHES.push(branch);
}

export const anyBranch = fc.constantFrom(...BRANCHES.keys());
export const anyHeight = fc.oneof(fc.integer({ min: 1, max: 6 }), fc.integer({ min: 28, max: 37 }));

export const blockOn = (branch, height, withHeader) =>
  withHeader ? { height, header: BRANCHES[branch][height] } : { height, hash: BRANCHES[branch][height].hash };

/** Genesis and some blocks of one branch, ascending. */
export const anySample = fc
  .tuple(
    anyBranch,
    fc.uniqueArray(fc.tuple(anyHeight, fc.boolean()), { selector: ([height]) => height, maxLength: 12 }),
  )
  .map(([branch, picks]) =>
    [[0, false], ...picks].sort(([a], [b]) => a - b).map(([height, withHeader]) => blockOn(branch, height, withHeader)),
  );
