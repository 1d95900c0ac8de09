import { checkOptions, invalidArgument, isSatchelError, SatchelError } from '@satchel/primitives';
import { mnemonicToSeedSync, generateMnemonic as randomMnemonic, validateMnemonic } from '@scure/bip39';
import { wordlist as english } from '@scure/bip39/wordlists/english.js';
import { checkSecretOptions, invalidSecret } from '../secret-arguments.ts';

export interface WordlistOption {
  /** The 2,048 words of a BIP39 language, as in `@scure/bip39/wordlists/japanese.js`. By default English. */
  readonly wordlist?: readonly string[] | undefined;
}

export interface MnemonicOptions extends WordlistOption {
  /** By default 12, which hold 128 bits. */
  readonly words?: 12 | 15 | 18 | 21 | 24 | undefined;
}

/** A BIP39 secret. */
export interface SeedPhrase extends WordlistOption {
  readonly mnemonic: string;
  /** Used exactly as given: another space or letter case makes another wallet. */
  readonly passphrase?: string | undefined;
}

const WORD_COUNTS = [12, 15, 18, 21, 24];
const MAX_MNEMONIC_LENGTH = 10_000;
const LONE_SURROGATE = /\p{Surrogate}/u;

function checkWordlist(wordlist: readonly string[] = english): string[] {
  const isText =
    Array.isArray(wordlist) && wordlist.every((word) => typeof word === 'string' && /^[\p{L}\p{M}]+$/u.test(word));
  const words = isText ? wordlist.map((word) => word.normalize('NFKD')) : [];
  if (words.length === 2048 && new Set(words).size === 2048) return words;
  throw invalidArgument('wordlist', 'an array of 2,048 different words', wordlist);
}

// No message quotes a word: even a misspelt one gives away part of the secret.
function invalidMnemonic(reason: string, word?: number): SatchelError {
  return new SatchelError('INVALID_MNEMONIC', `Not a BIP39 mnemonic: ${reason}.`, word ? { word } : {});
}

/** The one spelling that gives the seed: words as the list has them, in NFKD, with single spaces. */
function tidyMnemonic(mnemonic: string, wordlist: string[]): string {
  if (typeof mnemonic !== 'string') throw invalidMnemonic('it must be one string, with spaces between the words');
  if (mnemonic.length > MAX_MNEMONIC_LENGTH) throw invalidMnemonic(`it is over ${MAX_MNEMONIC_LENGTH} characters long`);
  // Phone keyboards capitalize the first word. The seed comes from the list's own spelling.
  const typed = mnemonic.normalize('NFKD').match(/\S+/g) ?? [];
  const words = typed.map((word) => (wordlist.includes(word) ? word : word.toLowerCase()));
  if (!WORD_COUNTS.includes(words.length))
    throw invalidMnemonic(`it has ${words.length} words, not 12, 15, 18, 21 or 24`);
  const unknown = words.findIndex((word) => !wordlist.includes(word));
  if (unknown >= 0) throw invalidMnemonic(`word ${unknown + 1} is not in the word list`, unknown + 1);
  const tidy = words.join(' ');
  if (!validateMnemonic(tidy, wordlist))
    throw invalidMnemonic('its checksum is wrong, so a word is wrong or out of place');
  return tidy;
}

/** A new BIP39 mnemonic, from the platform's secure random source. */
export function generateMnemonic(options: MnemonicOptions = {}): string {
  const { words = 12, wordlist } = checkOptions('options', options, ['words', 'wordlist']);
  if (!WORD_COUNTS.includes(words)) throw invalidArgument('words', '12, 15, 18, 21 or 24', words);
  if (typeof globalThis.crypto?.getRandomValues !== 'function') {
    const dependency = 'crypto.getRandomValues';
    const message = `A new mnemonic needs ${dependency}, which this runtime lacks. On React Native, install a polyfill for it.`;
    throw new SatchelError('MISSING_DEPENDENCY', message, { dependency });
  }
  return randomMnemonic(checkWordlist(wordlist), (words / 3) * 32);
}

/** Whether `accountDescriptor` would take this mnemonic. */
export function isValidMnemonic(mnemonic: string, options: WordlistOption = {}): boolean {
  const wordlist = checkWordlist(checkSecretOptions(options, ['wordlist']).wordlist);
  try {
    tidyMnemonic(mnemonic, wordlist);
    return true;
  } catch (error) {
    if (isSatchelError(error, 'INVALID_MNEMONIC')) return false;
    throw error;
  }
}

export function seedOf({ mnemonic, passphrase = '', wordlist }: SeedPhrase): Uint8Array {
  if (typeof passphrase !== 'string' || LONE_SURROGATE.test(passphrase)) {
    throw invalidSecret('passphrase', 'a string of well-formed Unicode');
  }
  return mnemonicToSeedSync(tidyMnemonic(mnemonic, checkWordlist(wordlist)), passphrase);
}
