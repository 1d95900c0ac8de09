import { addDescriptors, type ListedDescriptor } from './descriptor-list.ts';
import { parseEditedJson } from './edited-json.ts';
import { Fields } from './fields.ts';
import { type Branches, checkAccountCount, type Findings } from './findings.ts';
import type { Line } from './lines.ts';

export const CORE_COMMAND: RegExp = /^(?:bitcoin-cli\s.{0,200}?)?importdescriptors\s+'(\[.*\])'$/i;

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
  return addDescriptors(findings, file.objects('descriptors', checkAccountCount).map(listedOf), 'exact');
}

/** The command as Coldcard writes it for Core's console, with `m/…/0/1 => address` lines below. */
export function readCoreCommand(lines: readonly Line[], findings: Findings): void {
  const requests = lines.flatMap(({ text }) => CORE_COMMAND.exec(text)?.[1] ?? []).map(parseEditedJson);
  const [[receive] = []] = readCore(new Fields({ descriptors: requests.flat() }), findings);
  for (const { number, text } of lines) {
    const [, index, address] = /^m\/\S+\/0\/(\d{1,9})\s*=>\s*(\w+)$/.exec(text) ?? [];
    if (address) findings.checkAddress(receive, Number(index), address, `the address on line ${number}`);
  }
}
