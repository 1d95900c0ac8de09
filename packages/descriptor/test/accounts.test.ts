import { pbkdf2Sync } from 'node:crypto';
import { inspect } from 'node:util';
import { HDKey } from '@scure/bip32';
import { entropyToMnemonic } from '@scure/bip39';
import { wordlist as english } from '@scure/bip39/wordlists/english.js';
import { wordlist as spanish } from '@scure/bip39/wordlists/spanish.js';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { thrownBy } from '../../../test/support/errors.ts';
import {
  accountDescriptor,
  convertSlip132,
  cosignerKey,
  Descriptor,
  descriptorFromSlip132,
  generateMnemonic,
  isValidMnemonic,
  multisigDescriptor,
} from '../src/index.ts';
import { body, signer, TEST_VERSIONS } from './keys.ts';

const [mnemonic, secondMnemonic] = [3, 4].map((byte) => entropyToMnemonic(new Uint8Array(16).fill(byte), english));
const network = 'regtest';
const account = (options) => accountDescriptor({ mnemonic, network, type: 'bip84', ...options });

/** The master key by Node's own PBKDF2. */
const masterKey = (passphrase = '', versions = TEST_VERSIONS) =>
  HDKey.fromMasterSeed(pbkdf2Sync(mnemonic, `mnemonic${passphrase}`, 2048, 64, 'sha512'), versions);
const printed = (text) => Descriptor.parse(text).toString();

describe('mnemonics', () => {
  afterEach(() => vi.unstubAllGlobals());

  test('new ones are valid, of the asked length, and never the same', () => {
    for (const words of [12, 15, 18, 21, 24]) expect(generateMnemonic({ words }).split(' ')).toHaveLength(words);
    expect(isValidMnemonic(generateMnemonic())).toBe(true);
    expect(generateMnemonic()).not.toBe(generateMnemonic());
    expect(thrownBy(() => generateMnemonic({ words: 6 })).code).toBe('INVALID_ARGUMENT');
  });

  test('none is made without a secure random source', () => {
    vi.stubGlobal('crypto', undefined);
    expect(thrownBy(() => generateMnemonic()).code).toBe('MISSING_DEPENDENCY');
  });

  test('another language needs its list, with accents composed or not', () => {
    const phrase = entropyToMnemonic(new Uint8Array(16), spanish);
    expect(phrase.normalize('NFC')).not.toBe(phrase);
    expect(isValidMnemonic(phrase.normalize('NFC'), { wordlist: spanish })).toBe(true);
    expect(isValidMnemonic(phrase)).toBe(false);
    for (const wordlist of [[], 'spanish', new Array(2048).fill('same')]) {
      expect(thrownBy(() => generateMnemonic({ wordlist })).code).toBe('INVALID_ARGUMENT');
    }
  });

  test('stray whitespace in a pasted one does not change the seed', () => {
    expect(String(account({ mnemonic: ` ${mnemonic.replaceAll(' ', ' \r\n\t')}\n` }))).toBe(String(account()));
  });

  test('capitals, as a phone keyboard puts them, do not change the seed', () => {
    for (const typed of [mnemonic[0].toUpperCase() + mnemonic.slice(1), mnemonic.toUpperCase()]) {
      expect(isValidMnemonic(typed)).toBe(true);
      expect(String(account({ mnemonic: typed }))).toBe(
        printed(`wpkh(${masterKey().privateExtendedKey}/84h/1h/0h/<0;1>/*)`),
      );
    }
    const phrase = entropyToMnemonic(new Uint8Array(16), spanish);
    const [plain, shouted] = [phrase, phrase.normalize('NFC').toUpperCase()].map((typed) =>
      String(account({ mnemonic: typed, wordlist: spanish })),
    );
    expect(shouted).toBe(plain);
  });

  test('a passphrase given in the place of the options is not quoted', () => {
    const error = thrownBy(() => isValidMnemonic(mnemonic, 'open sesame'));
    expect(error.code).toBe('INVALID_ARGUMENT');
    expect(error.message).not.toContain('sesame');
  });

  test('a passphrase keeps its spaces, and is only put into NFKD', () => {
    expect(String(account({ passphrase: ' caf\u00e9  \u2460 ' }))).toBe(
      printed(`wpkh(${masterKey(' cafe\u0301  1 ').privateExtendedKey}/84h/1h/0h/<0;1>/*)`),
    );
  });

  test('a bad one is refused with the reason, and without its words', () => {
    const words = mnemonic.split(' ');
    for (const [bad, reason, word] of [
      [words.slice(1).join(' '), /11 words/],
      [words.with(4, 'bitcoin').join(' '), /word 5 is not in/, 5],
      [words.with(0, 'Bitcoin').join(' '), /word 1 is not in/, 1],
      [words.with(11, english[english.indexOf(words[11]) ^ 1]).join(' '), /checksum/],
      [words, /one string/],
      ['a '.repeat(5_000_000), /characters long/],
    ]) {
      const error = thrownBy(() => account({ mnemonic: bad }));
      expect([error.code, error.word]).toEqual(['INVALID_MNEMONIC', word]);
      expect(error.message).toMatch(reason);
      expect(error.message).not.toMatch(new RegExp(`\\b(bitcoin|${words.join('|')})\\b`, 'i'));
      expect(isValidMnemonic(bad)).toBe(false);
    }
  });
});

describe('single-key accounts', () => {
  test.each([
    ['bip44', 'pkh(KEY)'],
    ['bip49', 'sh(wpkh(KEY))'],
    ['bip84', 'wpkh(KEY)'],
    ['bip86', 'tr(KEY)'],
  ])('%s is %s on its standard path', (type, form) => {
    const key = `${masterKey().privateExtendedKey}/${type.slice(3)}h/1h/7h/<0;1>/*`;
    expect(String(account({ type, account: 7 }))).toBe(printed(form.replace('KEY', key)));
  });

  test('mainnet has coin type 0', () => {
    expect(String(account({ network: 'mainnet' }))).toMatch(/\/84h\/0h\/0h\]xpub/);
  });

  test('the secret shows only on request, and is the account key rather than the master key', () => {
    const descriptor = account();
    expect([descriptor, JSON.stringify(descriptor), inspect(descriptor, { showHidden: true })].join()).not.toMatch(
      /prv/,
    );
    expect(descriptor.toSecretString()).toContain(masterKey().derive("m/84'/1'/0'").privateExtendedKey);
  });

  test('bad options are refused', () => {
    const mistakes = [
      { type: 'bip48' },
      { type: 'toString' },
      { network: 'main' },
      { account: 2 ** 31 },
      { account: null },
    ];
    for (const options of [...mistakes, { password: 'x' }, { passphrase: 1234 }, { passphrase: '\ud800' }]) {
      expect(thrownBy(() => account(options)).code).toBe('INVALID_ARGUMENT');
    }
    expect(thrownBy(() => accountDescriptor(mnemonic.replaceAll(' ', ','))).message).not.toContain(
      mnemonic.split(' ')[0],
    );
  });
});

describe('multisig accounts', () => {
  const ours = cosignerKey({ mnemonic, network });
  const theirs = cosignerKey({ mnemonic: secondMnemonic, network });

  test("a cosigner's key is public, on its BIP48 path", () => {
    const master = masterKey().privateExtendedKey;
    expect(printed(`pk(${ours})`)).toBe(printed(`pk(${master}/48h/1h/0h/2h)`));
    expect(`pk(${cosignerKey({ mnemonic, network, type: 'sh-wsh', account: 3 })})`).toBe(
      body(printed(`pk(${master}/48h/1h/3h/1h)`)),
    );
  });

  test('each cosigner gets the same addresses, and signs for its own key', () => {
    const mine = multisigDescriptor({ threshold: 2, keys: [{ mnemonic }, theirs], network });
    const watched = multisigDescriptor({ threshold: 2, keys: [theirs, ours], network });
    expect(body(mine)).toBe(`wsh(sortedmulti(2,${ours}/<0;1>/*,${theirs}/<0;1>/*))`);
    expect([mine.hasSecrets, watched.hasSecrets]).toEqual([true, false]);
    expect(mine.split()[1].scriptAt(8)).toEqual(watched.split()[1].scriptAt(8));
    expect(multisigDescriptor({ threshold: 1, keys: [ours], network, type: 'sh-wsh' }).type).toBe('sh-wsh');
  });

  test('a doubled cosigner, a wrong network, and text that is more than one key are refused', () => {
    const codeOf = (keys, threshold = 1) => thrownBy(() => multisigDescriptor({ threshold, keys, network })).code;
    expect(codeOf([ours, { mnemonic }])).toBe('INVALID_ARGUMENT');
    expect(codeOf([ours], 2)).toBe('INVALID_ARGUMENT');
    expect(codeOf([null])).toBe('INVALID_ARGUMENT');
    expect(codeOf([signer('A', true).pub])).toBe('NETWORK_MISMATCH');
    expect(codeOf([`${ours},${theirs}`])).toBe('INVALID_KEY');
    expect(codeOf([`${ours}/0/*`])).toBe('INVALID_KEY');
  });
});

describe('ypub and zpub', () => {
  const withVersion = (version) => masterKey('', { public: version, private: 0 }).publicExtendedKey;
  const [xpub, ypub, zpub, multisigZpub] = [0x0488b21e, 0x049d7cb2, 0x04b24746, 0x02aa7ed3].map(withVersion);

  test('convert to the descriptors that they stand for', () => {
    expect(body(descriptorFromSlip132(ypub))).toBe(`sh(wpkh(${xpub}/<0;1>/*))`);
    expect(body(descriptorFromSlip132(` [0a0b0c0d/84h]${zpub}\n`))).toBe(`wpkh([0a0b0c0d/84h]${xpub}/<0;1>/*)`);
    expect(convertSlip132(multisigZpub)).toEqual({ xpub, type: 'wsh', isMainnet: true });
    expect(thrownBy(() => descriptorFromSlip132(multisigZpub)).message).toMatch(/multisigDescriptor/);
    expect(thrownBy(() => descriptorFromSlip132(`${zpub}x`)).code).toBe('INVALID_KEY');
  });

  test('in a descriptor, or in the place of one, get an error that points to the converter', () => {
    for (const text of [
      zpub,
      `wpkh(${zpub}/0/*)`,
      `sh(wpkh([0a0b0c0d]${ypub}))`,
      `wsh(and_v(v:pk(${multisigZpub}),1))`,
    ]) {
      expect(thrownBy(() => Descriptor.parse(text)).message).toMatch(/descriptorFromSlip132/);
    }
  });
});
