import { parseEditedJson } from './edited-json.ts';
import { Fields } from './fields.ts';
import { checkAccountCount } from './findings.ts';

const FIRST_PATCH = /,\s*\{\s*"op"\s*:/;
/** A change to the list of an imported wallet. Its value holds a script type and a public key, or nothing. */
const ADDRESS_PATCH = /\{\s*"op"\s*:\s*"\w+"\s*,\s*"path"\s*:\s*"\/addresses\/(\w{25,90})"[^{}]*(?:\{[^{}]*\}\s*)?\}/g;

/**
 * Parses a JSON file, to which Electrum 4.5 and later may have appended changes. Only those to imported addresses
 * bear on the descriptors. A last change that a crash cut short is passed over.
 */
export function parseWithPatches(text: string): unknown {
  const start = text.search(FIRST_PATCH);
  if (start < 0) return parseEditedJson(text);
  const file = new Fields(parseEditedJson(text.slice(0, start)));
  const others = Object.fromEntries(file.entries);
  if (file.text('wallet_type')?.toLowerCase() !== 'imported') return others;
  const addresses = new Map(file.object('addresses').entries);
  let count = 0;
  for (const [written, address] of text.slice(start).matchAll(ADDRESS_PATCH)) {
    checkAccountCount(++count);
    const patch = new Fields(parseEditedJson(written), 'an appended change');
    if (patch.text('op') === 'remove') addresses.delete(address!);
    else addresses.set(address!, patch.get('value'));
  }
  return { ...others, addresses: Object.fromEntries(addresses) };
}
