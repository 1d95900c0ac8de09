import { decodeWif, isValidMnemonic } from '@satchel/descriptor';
import { SatchelError } from '@satchel/primitives';
import { invalidFile } from '../errors.ts';
import { SILENT_PAYMENTS } from './descriptor-text.ts';
import { OLD_ELECTRUM_SEED } from './electrum.ts';

const MAX_MNEMONIC_TRIES = 200;
export const FROM_SPARROW: string = 'In Sparrow, choose File > Export Wallet > Output Descriptor';
const FROM_CORE = 'for Bitcoin Core, save the reply of "bitcoin-cli listdescriptors"';

/** Files by how they start, each with what it is and what to do. */
const ENCRYPTED: readonly (readonly [RegExp, string])[] = [
  [
    /^QklFM[QRSTg-j]/,
    'an encrypted Electrum wallet. In Electrum, turn off file encryption under Wallet > Password, or copy the master public key from Wallet > Information',
  ],
  [/^(U1BSVz|SPRW1|H2encrypt)/, `an encrypted Sparrow wallet. ${FROM_SPARROW}`],
  [
    /^(BEB|BIP[X\d]{3})[\0-\b]/,
    'an encrypted descriptor backup. Open it in Liana, and export the descriptor as plain text',
  ],
  [
    /^7z..'/s,
    'a 7z archive, such as an encrypted Coldcard backup. On the Coldcard, choose Export Wallet > Generic JSON',
  ],
  [
    /^(-----BEGIN (PGP MESSAGE|AGE)|age-encryption|Salted__|U2FsdGVk)/,
    'encrypted. Decrypt it with the program that encrypted it',
  ],
];
const OTHER: readonly (readonly [RegExp, string])[] = [
  [/^SQLite format 3\0/, `it is an SQLite database. For BDK, use importBdkSqlite; ${FROM_CORE}`],
  [/^.{12}b1.\0/s, `it is a Berkeley DB wallet.dat. Migrate it first; then, ${FROM_CORE}`],
  [/^# Wallet dump created by/, `it is the dump of a legacy wallet. Migrate that wallet first; then, ${FROM_CORE}`],
  [/^(\[[^\]]*\])?t?sp(scan|spend)1/, SILENT_PAYMENTS],
  [/^H:2,/, `it is Sparrow's own database. ${FROM_SPARROW}`],
  [/^%PDF-/, 'it is a PDF. Copy the descriptor from it into a text file'],
  [/^\{\\rtf/, 'it is rich text. Save it as plain text'],
  [/^PK[\0-\b]{2}/, 'it is a ZIP archive or an office document. Unpack it, or save it as plain text'],
  [/^(cHNidP8|70736274ff|psbt\xff)/, 'it is a PSBT, not a wallet'],
  [/^(ur:[a-z-]+\/|B\$[2HZ][A-Z])/i, 'it is the text of an animated QR code. Export the wallet as a file'],
  [
    /^# Coldcard (Wallet Summary|backup) File/i,
    "it is a Coldcard's summary or backup. Choose Export Wallet > Generic JSON",
  ],
];

function encrypted(what: string): SatchelError {
  return new SatchelError('ENCRYPTED_WALLET_FILE', `Cannot import this wallet: it is ${what}.`);
}

/** Refuses the files that users often pick in place of an export. */
export function refuseKnownKinds(text: string): void {
  const start = text.slice(0, 100);
  for (const [pattern, what] of ENCRYPTED) if (pattern.test(start)) throw encrypted(what);
  for (const [pattern, reason] of OTHER) if (pattern.test(start)) throw invalidFile(reason);
  if (start.startsWith("{'") && text.includes("'master_public_key'")) throw invalidFile(OLD_ELECTRUM_SEED);
}

export function holdsSecrets(text: string): boolean {
  const secretField =
    /" *(seed|xprv|passphrase|mnemonic|EncryptedSecret|masterPrivateExtendedKey|keypairs) *"\s*:\s*(\{\s*)?"[^"]/i;
  if (secretField.test(text) || /\b[xyztuvYZUV]prv\w{8}|\bt?sp(scan|spend)1\w{50}/.test(text)) return true;
  for (const [word] of text.matchAll(/\b[59KLc][1-9A-HJ-NP-Za-km-z]{50,51}\b/g)) if (decodeWif(word)) return true;
  return false;
}

/** Whether English recovery words stand among other text, perhaps numbered or on several lines. */
export function holdsMnemonic(text: string): boolean {
  const words = text.toLowerCase().split(/[\s\d.,:;"#)]+/);
  let [run, tries] = [0, 0];
  for (const [at, word] of words.entries()) {
    run = /^[a-z]{3,8}$/.test(word) ? run + 1 : 0;
    for (let count = 12; count <= Math.min(run, 24) && tries++ < MAX_MNEMONIC_TRIES; count += 3) {
      if (isValidMnemonic(words.slice(at + 1 - count, at + 1).join(' '))) return true;
    }
  }
  return false;
}

/** Why text that no reader knows cannot be imported. It is never quoted. */
export function unknownText(text: string): SatchelError {
  if (text === '') return invalidFile('it is empty');
  if (/^[0-9a-f]{200}[0-9a-f\s]*$/i.test(text)) {
    return encrypted('all hex, like an encrypted BSMS record. Export the record without encryption');
  }
  if (/^[\w+/]{200}[\w+/=\s]*$/.test(text) || /[\0-\b]/.test(text)) {
    return invalidFile("it is binary, and perhaps encrypted. Export the wallet's descriptor as text");
  }
  if (/^(([\d.)]+ ?)?\p{L}{3,8}([\s,]+|$)){12,24}$/u.test(text.slice(0, 500))) {
    return invalidFile('it looks like a mnemonic, which tells no script or path. Restore it with accountDescriptor');
  }
  return invalidFile(
    "it is in no known format. Export the wallet's output descriptor from its program, and import that",
  );
}
