import { hexToBytes, invalidArgument } from '@satchel/primitives';
import { base64nopad } from '@scure/base';
import { invalidPsbt } from '../errors.ts';
import { checkLimit, MAX_PSBT_SIZE } from './container.ts';

const MAGIC_IN_HEX = '70736274';
const MAGIC_IN_BASE64 = 'cHNidP';
const BYTE_ORDER_MARK = /^(\xef\xbb\xbf|\xff\xfe)/;
const CHUNK_SIZE = 1024;

/** Mail and terminals break long lines, so whitespace is dropped wherever it stands. */
function withoutWhitespace(argument: string, text: string, charactersPerByte: number): string {
  if (typeof text !== 'string') throw invalidArgument(argument, 'a string', text);
  const roomForWhitespace = 1.1;
  checkLimit('bytes', text.length / charactersPerByte / roomForWhitespace, MAX_PSBT_SIZE);
  return text.replace(/\s+/g, '');
}

/** ASCII in UTF-8 or, as Windows PowerShell writes it, in UTF-16. Some mobile engines have no `TextDecoder`. */
function asciiOf(file: Uint8Array): string {
  let text = '';
  for (let at = 0; at < file.length; at += CHUNK_SIZE) {
    text += String.fromCharCode(...file.subarray(at, at + CHUNK_SIZE)).replaceAll('\0', '');
  }
  return text.replace(BYTE_ORDER_MARK, '');
}

/** Wallets save a `.psbt` file in binary, base64 or hex. Gives a copy of it in binary. */
export function bytesFromFile(file: Uint8Array): Uint8Array {
  const head = asciiOf(file.subarray(0, CHUNK_SIZE)).trimStart();
  if (head.startsWith(MAGIC_IN_BASE64)) return bytesFromBase64(asciiOf(file));
  return head.startsWith(MAGIC_IN_HEX) ? bytesFromHex(asciiOf(file)) : new Uint8Array(file);
}

export function bytesFromBase64(text: string): Uint8Array {
  const digits = withoutWhitespace('base64', text, 4 / 3);
  if (digits.startsWith(MAGIC_IN_HEX)) throw invalidPsbt('the text is hex, which Psbt.fromHex reads');
  if (!digits.startsWith(MAGIC_IN_BASE64)) throw invalidPsbt(`in base64 it would start with "${MAGIC_IN_BASE64}"`);
  const padding = digits.endsWith('==') ? 2 : digits.endsWith('=') ? 1 : 0;
  try {
    return base64nopad.decode(digits.slice(0, digits.length - padding));
  } catch {
    throw invalidPsbt('the text is not base64, or is cut short');
  }
}

export function bytesFromHex(text: string): Uint8Array {
  const digits = withoutWhitespace('hex', text, 2);
  if (digits.startsWith(MAGIC_IN_BASE64)) throw invalidPsbt('the text is base64, which Psbt.fromBase64 reads');
  return hexToBytes(digits);
}
