/** A line that is not blank. */
export interface Line {
  /** From 1. */
  readonly number: number;
  /** Without its comment and the spaces around it. Empty for a line that is all comment. */
  readonly text: string;
  readonly comment: string | undefined;
}

export const LINE_BREAK: RegExp = /\r\n?|\n/;

/** A `#` right after a word or bracket, or one before what looks like a checksum, belongs to a descriptor. */
const COMMENT = /^(?:#|\/\/|;)|\s(?:\/\/|;\s|#(?!(?<=\)\s+#)[02-9ac-hj-np-z]{8}(?:\s*$|\s+(?:#|\/\/))))/;

export function linesOf(text: string): Line[] {
  return text.split(LINE_BREAK).flatMap((written, at) => {
    const line = written.replaceAll('\u200b', '').trim();
    if (line === '') return [];
    const match = COMMENT.exec(line);
    const comment = match ? line.slice(match.index + match[0].length).trim() : undefined;
    return [{ number: at + 1, text: line.slice(0, match?.index).trim(), comment }];
  });
}

/** Splits `Name: value`, with the name in lower case. */
export function splitSetting(text: string): [name: string, value: string] {
  const at = text.indexOf(':');
  return [text.slice(0, Math.max(at, 0)).trim().toLowerCase(), text.slice(at + 1).trim()];
}
