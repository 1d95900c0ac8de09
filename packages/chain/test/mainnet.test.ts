import { BlockHeader } from '@satchel/primitives';
import { expect, test } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import { describeVectors, vectorBytes, vectorJson } from '../../../test/support/needs.ts';
import { CheckPoint, LocalChain } from '../src/index.ts';

describeVectors('real headers', () => {
  function readRun(file) {
    const run = vectorJson('chain/headers/index.json').find((entry) => entry.file === file);
    const bytes = vectorBytes(`chain/headers/${file}`);
    const blocks = Array.from({ length: run.count }, (_, i) => ({
      height: run.firstHeight + i,
      header: BlockHeader.fromBytes(bytes.subarray(80 * i, 80 * i + 80)),
    }));
    return { ...run, blocks };
  }

  test.each([
    ['mainnet-0-10236.bin', 'mainnet'],
    ['signet-0-2015.bin', 'signet'],
    ['testnet3-1-546.bin', 'testnet'],
  ])('%s connects to %s and to no other network', (file, network) => {
    const { blocks, lastHash } = readRun(file);
    const update = CheckPoint.from(blocks);
    const chain = LocalChain.forNetwork(network);
    chain.applyUpdate(update);
    expect(chain.tip.hash).toBe(lastHash);
    const error = thrownBy(() => LocalChain.forNetwork('regtest').applyUpdate(update));
    expect(error).toMatchObject({ code: 'NETWORK_MISMATCH', expected: 'regtest', actual: network });
  });

  test('a feed follows mainnet through its stale block, and each time is past the median before it', () => {
    const { blocks, lastHash, firstHeight } = readRun('mainnet-822528-830592.bin');
    const [stale] = vectorJson('chain/mainnet-stale-headers.json');
    const chain = LocalChain.forNetwork('mainnet');
    for (const { header, height } of blocks) {
      if (height >= firstHeight + 11) expect(header.time).toBeGreaterThan(chain.medianTimePast());
      if (height === stale.height) {
        chain.applyHeader(BlockHeader.fromHex(stale.header), height);
        expect(chain.contains(stale)).toBe(true);
        const child = blocks[height + 1 - firstHeight].header;
        expect(thrownBy(() => chain.applyHeader(child, height + 1))).toMatchObject({ code: 'CANNOT_CONNECT', height });
      }
      chain.applyHeader(header, height);
    }
    expect([chain.tip.hash, chain.contains(stale)]).toEqual([lastHash, false]);
  });
});
