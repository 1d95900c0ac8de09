import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import ts from 'typescript';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { DOC_PAGES, docSamples } from '../../scripts/doc-samples.mjs';

const root = process.cwd();
const folder = resolve('test/docs/.samples');
const samples = docSamples().map((sample) => ({ ...sample, file: join(folder, `${sample.name}.ts`) }));
const pages = DOC_PAGES.map((page) => ({ page, text: readFileSync(page, 'utf8') }));

beforeAll(() => {
  mkdirSync(folder, { recursive: true });
  for (const { file, code } of samples) writeFileSync(file, code);
});
afterAll(() => rmSync(folder, { recursive: true }));

async function runInEmptyFolder(file) {
  const scratch = mkdtempSync(join(tmpdir(), 'satchel-sample-'));
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  process.chdir(scratch);
  try {
    await import(file);
    return log.mock.calls.map((values) => values.map(String).join(' ')).join('\n');
  } finally {
    log.mockRestore();
    process.chdir(root);
    rmSync(scratch, { recursive: true });
  }
}

test.each(samples.filter(({ runs }) => runs))('sample $name runs', async ({ file }) => {
  await expect(runInEmptyFolder(file)).resolves.toBeTypeOf('string');
});

test('the tour receives, spends, survives a reorg and reopens', async () => {
  const output = await runInEmptyFolder(resolve('examples/tour.ts'));
  expect(output).toMatch(
    /1,000,000 sat confirmed.*lost its confirmation.*-250,\d{3} sat {2}pending.*Address 1: bcrt1/s,
  );
});

test('every sample type-checks', () => {
  const { config } = ts.readConfigFile('tsconfig.base.json', ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const files = samples.map(({ file }) => file);
  const program = ts.createProgram([...files, 'packages/primitives/src/siphash.d.ts'], {
    ...options,
    isolatedDeclarations: false,
  });
  const problems = files
    .map((file) => program.getSourceFile(file))
    .flatMap((source) => [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)])
    .map(({ file, messageText }) => `${file.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
  expect(problems).toEqual([]);
});

test('every link between pages leads somewhere, and the README lists every page', () => {
  const broken = pages.flatMap(({ page, text }) =>
    [...text.matchAll(/\]\((?!https?:)([^)#\s]+\.\w+)(?:#[^)]*)?\)/g)]
      .filter(([, target]) => !existsSync(join(dirname(page), target)))
      .map(([, target]) => `${page}: ${target}`),
  );
  expect(broken).toEqual([]);
  expect(DOC_PAGES.slice(1).filter((page) => !pages[0].text.includes(`(${page})`))).toEqual([]);
});

test('every exported value is described', async () => {
  const words = new Set(pages.flatMap(({ text }) => text.match(/\w+/g)));
  for (const entry of readdirSync('src')) {
    const names = Object.keys(await import(join(root, 'src', entry)));
    expect(names.filter((name) => !words.has(name))).toEqual([]);
  }
});
