import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

export const BUNDLE_TARGET = 110_000;
/** The target is missed. Until it is met, CI fails if the bundle grows past this. */
export const BUNDLE_CEILING = 152_000;

const appWith = (more) => `
  export { FeeRate, Wallet, softwareSigner, ${more} } from 'satchel-wallet';
  export { EsploraSource } from 'satchel-wallet/esplora';
`;

/** The gzipped size of wallet, signer, Esplora and `more` exports, as a browser app bundles them. Bundling fails if anything needs Node. */
export async function browserBundleSize(more = '') {
  const { outputFiles } = await build({
    stdin: { contents: appWith(more), resolveDir: fileURLToPath(new URL('.', import.meta.url)) },
    tsconfigRaw: {},
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    write: false,
  });
  return gzipSync(outputFiles[0].contents, { level: 9 }).length;
}
