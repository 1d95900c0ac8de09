import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const root = fileURLToPath(new URL('.', import.meta.url));

export default defineConfig({
  resolve: {
    // Tests run on the source, so that they need no build.
    alias: [
      { find: /^satchel-wallet$/, replacement: `${root}src/index.ts` },
      { find: /^satchel-wallet\/(.+)$/, replacement: `${root}src/$1.ts` },
      { find: /^@satchel\/([^/]+)$/, replacement: `${root}packages/$1/src/index.ts` },
      { find: /^@satchel\/([^/]+)\/(.+)$/, replacement: `${root}packages/$1/src/$2/index.ts` },
    ],
  },
  test: {
    include: ['packages/*/test/**/*.test.ts', 'test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Generous, since no test measures time: these only end a hang.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: '100%',
  },
});
