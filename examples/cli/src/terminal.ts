import { createInterface } from 'node:readline';
import { type Readable, Writable } from 'node:stream';
import type { SyncProgress } from 'satchel-wallet';
import { renderUnicodeCompact } from 'uqr';
import { type Failure, interrupted } from './errors.ts';
import { plain, toJson } from './text.ts';

type Output = Writable & { readonly isTTY?: boolean; readonly columns?: number };

export interface Streams {
  readonly stdin: Readable & { readonly isTTY?: boolean };
  readonly stdout: Output;
  readonly stderr: Output;
  readonly signal: AbortSignal;
}

const BAR_WIDTH = 24;
const CLEAR_LINE = '\r\x1b[K';
const WHITE_ON_BLACK = '\x1b[97;40m';
const RESET = '\x1b[0m';

const textOf = (lines: readonly string[]): string => lines.map((line) => `${plain(line)}\n`).join('');

/** The only way out of the program: the result goes to stdout, all else to stderr, and every line is escaped. */
export class Terminal {
  readonly #streams: Streams;
  readonly #isJson: boolean;
  #bar = '';

  constructor(streams: Streams, isJson: boolean) {
    this.#streams = streams;
    this.#isJson = isJson;
  }

  /** Whether somebody can both see a question and answer it. */
  get isInteractive(): boolean {
    return Boolean(this.#streams.stdin.isTTY && this.#streams.stderr.isTTY);
  }

  /** The command's result: `data` under --json, and otherwise `lines`. */
  report(data: object, lines: readonly string[]): void {
    this.#streams.stdout.write(textOf(this.#isJson ? toJson(data).split('\n') : lines));
  }

  note(lines: readonly string[]): void {
    this.#streams.stderr.write(textOf(lines));
  }

  fail(error: Failure): void {
    if (this.#isJson) this.report({ error }, []);
    else this.note([['DECLINED', 'ABORTED'].includes(error.code) ? error.message : `Error: ${error.message}`]);
  }

  /** Blocks stand for the light modules, so the colours are fixed: a light theme would invert the code. */
  showQr(content: string): void {
    if (this.#isJson) return;
    const { stdout } = this.#streams;
    for (const row of renderUnicodeCompact(content, { border: 4 }).split('\n')) {
      stdout.write(stdout.isTTY ? `${WHITE_ON_BLACK}${row}${RESET}\n` : `${row}\n`);
    }
  }

  showProgress({ unit, done, total, fraction }: SyncProgress): void {
    const { stderr } = this.#streams;
    if (!stderr.isTTY) return;
    const filled = '█'.repeat(Math.floor(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    // A line that wrapped could not be overwritten.
    const bar = `${filled} ${Math.floor(fraction * 100)}%  ${done}/${total} ${unit}`.slice(
      0,
      (stderr.columns || 80) - 1,
    );
    if (bar !== this.#bar) stderr.write(CLEAR_LINE + bar);
    this.#bar = bar;
  }

  endProgress(): void {
    if (this.#bar) this.#streams.stderr.write(CLEAR_LINE);
    this.#bar = '';
  }

  /** Reads a line. Ctrl-C, Ctrl-D, a signal and a closed terminal all reject with `ABORTED`. */
  async ask(question: string, { isSecret = false }: { isSecret?: boolean } = {}): Promise<string> {
    const { stdin, stderr, signal } = this.#streams;
    if (signal.aborted) throw interrupted();
    // In raw mode only readline echoes, so an output that drops everything hides the answer.
    const output = isSecret ? new Writable({ write: (_chunk, _encoding, done) => done() }) : stderr;
    const reader = createInterface({ input: stdin, output, terminal: true, historySize: 0, signal });
    const answer = await new Promise<string | undefined>((resolve) => {
      for (const ending of ['close', 'error']) reader.on(ending, () => resolve(undefined));
      reader.question(question, resolve);
      if (isSecret) stderr.write(question);
    });
    reader.close();
    if (isSecret || answer === undefined) stderr.write('\n');
    if (answer === undefined) throw interrupted();
    return answer;
  }
}
