import { bytesToHex, scriptToAddress } from '@satchel/primitives';
import type { Key, Spelling } from '../keys/key.ts';
import { foldTree, type Template } from '../scripts/template.ts';
import { descriptorChecksum } from './checksum.ts';

function printBody(template: Template, printKey: (key: number) => string): string {
  switch (template.type) {
    case 'addr':
      return `addr(${scriptToAddress(template.script, template.networks[0]!)})`;
    case 'raw':
      return `raw(${bytesToHex(template.script)})`;
    case 'bare':
      return template.inner.print(printKey);
    case 'sh':
    case 'wsh':
      return `${template.type}(${template.inner.print(printKey)})`;
    case 'sh-wsh':
      return `sh(wsh(${template.inner.print(printKey)}))`;
    case 'sh-wpkh':
      return `sh(wpkh(${printKey(0)}))`;
    case 'tr': {
      const tree = foldTree(
        template.leaves,
        (leaf) => leaf.inner.print(printKey),
        (left, right) => `{${left},${right}}`,
      );
      return tree ? `tr(${printKey(0)},${tree})` : `tr(${printKey(0)})`;
    }
    default:
      return `${template.type}(${printKey(0)})`;
  }
}

export function printDescriptor(template: Template, keys: readonly Key[], spelling: Spelling): string {
  const body = printBody(template, (key) => keys[key]!.print(spelling));
  return `${body}#${descriptorChecksum(body)}`;
}
