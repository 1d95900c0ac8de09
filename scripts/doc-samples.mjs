import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';

export const DOC_PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((file) => file.endsWith('.md'))
    .map((file) => `docs/${file}`),
];

/** Every TypeScript block of the README and docs. One fenced as `ts no-run` needs a server or a browser. */
export function docSamples() {
  return DOC_PAGES.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/^```ts( no-run)?\n(.*?)^```$/gms)].map(([, noRun, code], at) => ({
      name: `${basename(page, '.md')}-${at + 1}`,
      runs: !noRun,
      code,
    })),
  );
}
