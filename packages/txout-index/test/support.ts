import { accountDescriptor, Descriptor } from '@satchel/descriptor';
import { Transaction } from '@satchel/primitives';
import { KeychainTxOutIndex } from '../src/index.ts';

const mnemonic = `${'zoo '.repeat(11)}wrong`;

export const secret = accountDescriptor({ mnemonic, network: 'regtest', type: 'bip84' });
export const [external, internal] = secret.split().map((descriptor) => descriptor.toPublic());

const body = external.toString().split('#')[0];

/** The external keychain's script at one index, as a descriptor without `*`. */
export const fixedAt = (index) => Descriptor.parse(body.replace('*', String(index)));

/** Derives the external keychain's scripts and three more at each index. */
export const combo = Descriptor.parse(body.replace('wpkh', 'combo'));

export const newIndex = (options) =>
  new KeychainTxOutIndex({ keychains: { external, internal }, lookahead: 5, ...options });

export const STRANGER = Uint8Array.of(0x51);

let made = 0;

/** A transaction whose nth output pays 1,000 × (n + 1) to the nth script. */
export function paying(scripts, spends = [`${String(++made).padStart(64, '0')}:0`]) {
  return Transaction.create({
    inputs: spends.map((outpoint) => ({ outpoint })),
    outputs: scripts.map((script, vout) => ({ script, amount: 1000n * BigInt(vout + 1) })),
  });
}

export const payingExternal = (...indexes) => paying(indexes.map((index) => external.scriptAt(index)));

/** A transaction's owned outputs as `vout keychain/index`. */
export const owners = (index, tx) =>
  index.ownedOutputs(tx.txid).map((output) => `${output.vout} ${output.keychain}/${output.index}`);
