import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { TestChain } from 'satchel-wallet/testkit';
import { expect, onTestFinished } from 'vitest';
import { run } from '../../examples/cli/src/run.ts';

export const PAYEE = 'bcrt1qw508d6qejxtdg4y5r3zarvary0c5xw7kygt080';
export const WORDS = `${'abandon '.repeat(11)}about`;

const PROMPT = /(\[y\/N\]|\(not shown\):) $/;

/** The program in this process, in a folder of its own. */
export class Cli {
  cwd = mkdtempSync(join(tmpdir(), 'satchel-cli-'));

  constructor() {
    onTestFinished(() => rmSync(this.cwd, { recursive: true, force: true }));
  }

  /**
   * Runs a command line: a list, or text that is split at spaces. With `keys` there is a terminal, and each prompt
   * gets the next of them; a function is called there instead, with stdin, and may return keys.
   */
  async run(command, { keys, signal = new AbortController().signal } = {}) {
    const isTTY = keys !== undefined;
    const answers = [...(keys ?? [])];
    const result = { stdout: '', stderr: '' };
    const stdin = Object.assign(new PassThrough(), { isTTY });
    const answer = async (next = '\x04') => stdin.write((typeof next === 'function' ? await next(stdin) : next) ?? '');
    const [stdout, stderr] = ['stdout', 'stderr'].map((name) => {
      const write = (chunk, _, done) => {
        result[name] += chunk;
        if (PROMPT.test(chunk)) setImmediate(answer, answers.shift());
        done();
      };
      return Object.assign(new Writable({ write }), { isTTY, columns: 80 });
    });
    const args = Array.isArray(command) ? command : command.split(' ');
    const code = await run(args, { stdin, stdout, stderr, signal, cwd: this.cwd, defaultDir: 'data' });
    return { code, ...result };
  }

  async #parsed(command, options) {
    const { code, stdout } = await this.run(
      ['--json', ...(Array.isArray(command) ? command : command.split(' '))],
      options,
    );
    return { code, data: JSON.parse(stdout) };
  }

  /** The result of a command that must succeed. */
  async json(command, options = {}) {
    const { code, data } = await this.#parsed(command, options);
    expect({ code, error: data.error }).toEqual({ code: 0 });
    return data;
  }

  /** The error of a command that must fail, with its exit code as `exit`. */
  async error(command, options = {}) {
    const { code, data } = await this.#parsed(command, options);
    expect(code).not.toBe(0);
    return { exit: code, ...data.error };
  }

  /** Makes a wallet with one confirmed coin of 1,000,000 sat. */
  async funded(making = 'create', wallet = 'default') {
    for (const command of [making, 'fund', 'mine']) await this.json(`${command} -w ${wallet}`);
    return this;
  }

  path = (file) => join(this.cwd, file);
  read = (file) => readFileSync(this.path(file), 'utf8');
  write = (file, content, mode = 0o600) => writeFileSync(this.path(file), content, { mode });
  modeOf = (file) => statSync(this.path(file)).mode & 0o777;

  /** The files that the program keeps and that hold some text. */
  filesWith(text) {
    const files = readdirSync(this.path('data'), { recursive: true }).map((file) => join('data', file));
    return files.filter((file) => statSync(this.path(file)).isFile() && this.read(file).includes(text));
  }

  chain() {
    return TestChain.restore(this.read('data/demo-chain.json'));
  }
}
