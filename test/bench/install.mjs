// Builds the package into this folder's node_modules, so that the benchmarks run what users install.
import { copyFileSync, mkdirSync } from 'node:fs';
import { build } from 'tsdown';

const home = 'test/bench/node_modules/satchel-wallet';
mkdirSync(home, { recursive: true });
copyFileSync('package.json', `${home}/package.json`);
await build({ outDir: `${home}/dist`, dts: false, logLevel: 'error' });
