import { groupDigits } from '@satchel/primitives';
import { invalidFile } from '../errors.ts';

// Past these, the parser would spend seconds and gigabytes.
const MAX_DEPTH = 100;
const MAX_ITEMS = 1_000_000;

function damaged(text: string): Error {
  if (text.includes('\ufffd')) return invalidFile('it is neither UTF-8 nor UTF-16 text; save it as UTF-8');
  return invalidFile('it starts like JSON, but is damaged or cut short; export it again');
}

/** The position after the string that opens at `start`. */
function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return at + 1;
}

/** The position after the comment or no-break space at `start`, or `start` if there is none. */
function endOfNoise(text: string, start: number): number {
  if (text[start] === '\u00a0') return start + 1;
  if (text.startsWith('/*', start)) {
    const close = text.indexOf('*/', start + 2);
    return close < 0 ? text.length : close + 2;
  }
  let at = start;
  if (text[start] === '#' || text.startsWith('//', start)) {
    while (at < text.length && text[at] !== '\n' && text[at] !== '\r') at++;
  }
  return at;
}

/** Blanks what JSON forbids and checks the limits, in one pass. */
function strictJsonOf(text: string): string {
  const pieces: string[] = [];
  let [at, copied, depth, items] = [0, 0, 0, 0];
  let isAfterComma = false;
  const countItem = (): void => {
    if (++items > MAX_ITEMS) throw invalidFile(`its JSON has more items than the limit of ${groupDigits(MAX_ITEMS)}`);
  };
  while (at < text.length) {
    const character = text[at]!;
    let next = character === '"' ? endOfString(text, at) : at + 1;
    const isNoise = (character === '#' || character === '/' || character === '\u00a0') && endOfNoise(text, at) > at;
    if (isNoise) {
      countItem();
      next = endOfNoise(text, at);
      // Empty pieces are left out, so that a comma before the noise stays in the last one.
      const piece = text.slice(copied, at);
      if (piece.trim() !== '') pieces.push(piece);
      copied = next;
    } else if (character === '}' || character === ']') {
      depth--;
      if (isAfterComma) {
        const piece = text.slice(copied, at);
        pieces.push((piece.trim() === '' ? pieces.pop()! : piece).trimEnd().slice(0, -1));
        copied = at;
      }
    } else if (character === '{' || character === '[') {
      countItem();
      if (++depth > MAX_DEPTH) throw invalidFile(`its JSON is nested deeper than the limit of ${MAX_DEPTH}`);
    } else if (character === ',') countItem();
    if (!isNoise && character > ' ') isAfterComma = character === ',';
    at = next;
  }
  if (depth !== 0) throw damaged(text);
  return [...pieces, text.slice(copied)].join(' ');
}

/** Reads JSON, also with the comments, trailing commas and no-break spaces that editing by hand leaves. */
export function parseEditedJson(text: string): unknown {
  const json = strictJsonOf(text);
  try {
    return JSON.parse(json);
  } catch {
    // The parser's own message quotes the text.
    throw damaged(text);
  }
}
