import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

export const BUNDLE_LIMIT = 110_000;

// What a browser wallet imports: the everyday example, on Esplora.
const APP = `
  export { FeeRate, Wallet, accountDescriptor, generateMnemonic, softwareSigner } from 'satchel-wallet';
  export { EsploraSource } from 'satchel-wallet/esplora';
`;

/** The built package as a browser app would bundle it. Bundling fails if anything needs Node. */
export async function browserBundle() {
  const { outputFiles, metafile } = await build({
    stdin: { contents: APP, resolveDir: fileURLToPath(new URL('.', import.meta.url)) },
    tsconfigRaw: {},
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    write: false,
    metafile: true,
  });
  return { gzipped: gzipSync(outputFiles[0].contents, { level: 9 }).length, metafile };
}
