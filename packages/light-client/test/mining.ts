import { BlockHeader } from '@satchel/primitives';
import { genesisOf } from '../src/header-tree/rules.ts';

export const REGTEST_GENESIS = genesisOf('regtest');
const TARGET = '7fffff'.padEnd(64, '0');

/** A regtest header on `parent`. `label` tells siblings apart. With `hasWork: false` it misses its target. */
export function mineHeader(parent, { label = 0, hasWork = true, ...fields } = {}) {
  const merkleRoot = label.toString(16).padStart(64, '0');
  const usual = { version: 4, previousHash: parent.hash, merkleRoot, time: parent.time + 600, bits: parent.bits };
  for (let nonce = 0; ; nonce++) {
    const header = BlockHeader.create({ ...usual, ...fields, nonce });
    if (header.hash <= TARGET === hasWork) return header;
  }
}

export function mineHeaders(parent, count, label = 0) {
  const headers = [];
  while (headers.length < count) headers.push(mineHeader(headers.at(-1) ?? parent, { label }));
  return headers;
}
