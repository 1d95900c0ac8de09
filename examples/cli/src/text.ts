import { FeeRate } from 'satchel-wallet';

/** What could move the cursor, start an escape sequence, fake a line or turn text around. */
const CONTROLS = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** One line that a terminal shows as it is. The escapes are JSON's, so a line of JSON keeps its meaning. */
export function plain(line: string): string {
  return line.replace(CONTROLS, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** All the satoshis that will ever exist fit a JSON number exactly. */
export function toJson(data: object): string {
  function replace(this: Record<string, unknown>, key: string, value: unknown): unknown {
    const original = this[key];
    if (original instanceof FeeRate) return original.satPerVbyte;
    return typeof value === 'bigint' ? Number(value) : value;
  }
  return JSON.stringify(data, replace, 2);
}

export const sat = (amount: bigint): string => `${amount.toLocaleString('en-US')} sat`;

export const rate = ({ satPerVbyte }: FeeRate): string => `${Number(satPerVbyte.toFixed(2))} sat/vB`;

export const date = (seconds: number): string => new Date(seconds * 1000).toISOString().slice(0, 16).replace('T', ' ');

/** Aligns rows. The column at `amountAt` goes to the right, and the last is left alone, so put labels there. */
export function table(rows: readonly (readonly string[])[], amountAt?: number): string[] {
  const widths = (rows[0] ?? []).map((_, at) => rows.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0));
  const pad = (cell: string, at: number): string => {
    if (at === amountAt) return cell.padStart(widths[at] ?? 0);
    return at === widths.length - 1 ? cell : cell.padEnd(widths[at] ?? 0);
  };
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}
