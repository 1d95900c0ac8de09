import { base58check } from '@satchel/primitives';
import { Fields } from './fields.ts';
import type { Findings } from './findings.ts';
import { readKey, readSteps, SINGLE_KEY_TYPES, scriptOfPath } from './keys.ts';

const TPUB_VERSION = [0x04, 0x35, 0x87, 0xcf];
const MAX_SEARCHED_KEYS = 1000;
const ACCOUNTS = [
  ['ExtPubKey', 'AccountKeyPath', 'wpkh', 84],
  ['TaprootExtPubKey', 'TaprootAccountKeyPath', 'tr', 86],
] as const;

function asTpub(xpub: string): string {
  const bytes = base58check.decode(xpub);
  bytes.set(TPUB_VERSION);
  return base58check.encode(bytes);
}

/** The public key that a whole wallet lists for a path. A skeleton lists none. */
function listedKey(file: Fields, path: string): unknown {
  const entries = file
    .list('HdPubKeys')
    .slice(0, MAX_SEARCHED_KEYS)
    .map((entry) => new Fields(entry, 'one of its HdPubKeys'));
  const isAtPath = (entry: Fields): boolean =>
    readSteps(entry.text('FullKeyPath') ?? '', entry.place).join('/') === path;
  return entries.find(isAtPath)?.get('PubKey');
}

/** A whole wallet, or the skeleton that a hardware signer writes. Both spell a test key as an xpub too. */
export function readWasabi(file: Fields, findings: Findings): void {
  const named = findings.nameNetwork(file.object('BlockchainState').text('Network'));
  const fingerprint = file.fingerprint('MasterFingerprint');
  for (const [keyName, pathName, usualType, purpose] of ACCOUNTS.filter(([name]) => file.has(name))) {
    const stated = readKey({ key: file.needText(keyName), fingerprint, path: file.text(pathName) }, keyName);
    const coin = file.has(pathName) ? stated.steps?.[1] : undefined;
    const network =
      named ?? (coin === undefined ? (findings.expected ?? 'mainnet') : coin === '1h' ? 'testnet' : 'mainnet');
    const isMainnet = stated.isMainnet && network === 'mainnet';
    if (stated.isMainnet && !isMainnet && !named && coin === undefined) {
      findings.warn(`A Wasabi skeleton does not tell its network. It was taken to be for ${network}, as asked.`);
    }
    const path = file.text(pathName) ?? `${purpose}h/${isMainnet ? 0 : 1}h/0h`;
    const key = readKey({ key: isMainnet ? stated.xpub : asTpub(stated.xpub), fingerprint, path }, keyName);
    // Cobo and Keystone write this file for other scripts too.
    const told = [stated.prefixType, scriptOfPath(key.steps)].find((type) => type && SINGLE_KEY_TYPES.includes(type));
    const [receive] = findings.addSingleKey(usualType === 'tr' ? 'tr' : (told ?? usualType), key);
    const first = listedKey(file, `${key.steps!.join('/')}/0/0`);
    if (first !== undefined) findings.checkPublicKey(receive, 0, first, 'the first of its HdPubKeys');
  }
  if (file.has('SilentPaymentSpendExtPubKey')) findings.warn('Coins received as silent payments will not be found.');
  if (file.entries.length === 2 && fingerprint !== undefined) {
    findings.warn('If Coldcard firmware 2.1.0 wrote this file, its fingerprint is reversed: export it again.');
  }
}
