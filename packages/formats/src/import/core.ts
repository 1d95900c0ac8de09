import { addDescriptors, type ListedDescriptor } from './descriptor-list.ts';
import { parseEditedJson } from './edited-json.ts';
import { Fields } from './fields.ts';
import { type Branches, checkAccountCount, type Findings } from './findings.ts';
import type { Line } from './lines.ts';

export const CORE_COMMAND: RegExp =
  /^(?:.{0,100}?bitcoin-cli(?:\.exe)?\s.{0,200}?)?import(?:descriptors|multi)\s+(['"])(\[.*\])\1$/i;

function listedOf(entry: Fields): ListedDescriptor {
  // Core tells the role of active descriptors only.
  const isInternal = entry.flag('internal');
  const isInactive = entry.flag('active') === false;
  return {
    text: entry.needText('desc'),
    place: entry.placeOf('desc'),
    role: isInternal ? 'change' : isInternal === false || entry.flag('active') ? 'receive' : undefined,
    isInactive,
    nextIndex: isInternal ? undefined : (entry.integer('next_index') ?? entry.integer('next')),
  };
}

/** The reply of `listdescriptors`. A request of `importdescriptors` has the same entries. */
export function readCore(file: Fields, findings: Findings): Branches[] {
  const list = file.objects('descriptors', checkAccountCount).map(listedOf);
  // Core keeps a spare key as unused(KEY), which has no addresses.
  const withAddresses = list.filter(({ text }) => !/^unused\s*\(/i.test(text));
  return addDescriptors(findings, withAddresses, 'exact');
}

function requestOf({ text }: Line): unknown {
  const [, quote, json] = CORE_COMMAND.exec(text) ?? [];
  if (json === undefined) return [];
  return parseEditedJson(quote === '"' ? json.replaceAll('\\"', '"') : json);
}

/** The commands as Coldcard writes them for Core's console, with `m/…/0/1 => address` lines of any account below. */
export function readCoreCommand(lines: readonly Line[], findings: Findings): void {
  const accounts = readCore(new Fields({ descriptors: lines.flatMap(requestOf) }), findings);
  for (const { number, text } of lines) {
    const [, path, index, address] = /^m(\/\S+)\/0\/(\d{1,9})\s*=>\s*(\w+)$/.exec(text) ?? [];
    if (!address) continue;
    const originEnd = `${path!.replaceAll("'", 'h')}]`;
    const [receive] =
      accounts.find(([one]) => one.toString().replaceAll("'", 'h').includes(originEnd)) ?? accounts[0] ?? [];
    findings.checkAddress(receive, Number(index), address, `the address on line ${number}`);
  }
}
