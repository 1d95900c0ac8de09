import { fstatSync, readSync } from 'node:fs';
import { decodeHeader, HEADER_LENGTH, type Mark, TRAILER } from './layout.ts';
import { checkRecord, parseJson, type StoredRecord } from './records.ts';

const MAX_READ_LENGTH = 2 ** 30;

export function readBytes(file: number, start: number, end: number): Buffer {
  const bytes = Buffer.allocUnsafe(end - start);
  for (let filled = 0; filled < bytes.length; ) {
    const count = readSync(file, bytes, filled, Math.min(bytes.length - filled, MAX_READ_LENGTH), start + filled);
    if (count === 0) return bytes.subarray(0, filled);
    filled += count;
  }
  return bytes;
}

/** The last acknowledged revision, or `undefined` if the header is not as we write it or the file is shorter than it says. */
export function readHeader(file: number): Mark | undefined {
  const read = (): string => readBytes(file, 0, HEADER_LENGTH).toString('latin1');
  // Readers take no lock, and a read that overlaps the header's update can see half of it.
  let text = read();
  for (let again = read(); again !== text; again = read()) text = again;
  const mark = decodeHeader(text);
  return mark && fstatSync(file).size >= mark.length + TRAILER.length ? mark : undefined;
}

/** The records between two marks, reading no other bytes. `undefined` if they do not lead from the one to the other. */
export function readLines(file: number, from: Mark, to: Mark): StoredRecord[] | undefined {
  if (to.length < from.length) return undefined;
  const bytes = readBytes(file, from.length, to.length);
  const records: StoredRecord[] = [];
  let last = from;
  for (let at = 0; at < bytes.length; ) {
    const separator = last.revision > 0 ? ',\n' : '\n';
    const start = at + separator.length;
    if (bytes.toString('latin1', at, start) !== separator) return undefined;
    const next = bytes.indexOf(',\n', start);
    at = next < 0 ? bytes.length : next;
    const record = checkRecord(last, parseJson(bytes.toString('utf8', start, at)), from.length + at);
    if (!record) return undefined;
    records.push(record);
    last = record.mark;
  }
  return last.revision === to.revision && last.checksum === to.checksum ? records : undefined;
}
