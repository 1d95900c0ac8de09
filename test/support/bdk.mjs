import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

let loading;

async function instantiate() {
  const { resolve } = createRequire(import.meta.url);
  const bindings = await import(pathToFileURL(resolve('@metamask/bitcoindevkit/bitcoindevkit_bg.js')).href);
  const binary = readFileSync(resolve('@metamask/bitcoindevkit/bitcoindevkit_bg.wasm'));
  const { instance } = await WebAssembly.instantiate(binary, { './bitcoindevkit_bg.js': bindings });
  bindings.__wbg_set_wasm(instance.exports);
  return bindings;
}

/** BDK 2.0 as WebAssembly. Its own entry point needs a bundler. A call takes ownership of most objects passed to it. */
export function loadBdk() {
  loading ??= instantiate();
  return loading;
}
