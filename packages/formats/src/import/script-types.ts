import type { DescriptorType } from '@satchel/descriptor';

const SCRIPT_NAMES: ReadonlyMap<string, DescriptorType> = new Map([
  ['p2pkh', 'pkh'],
  ['p2wpkh', 'wpkh'],
  ['p2sh-p2wpkh', 'sh-wpkh'],
  ['p2wpkh-p2sh', 'sh-wpkh'],
  ['p2tr', 'tr'],
  ['p2sh', 'sh'],
  // Specter's name for P2SH in a multisig setup file.
  ['bip45', 'sh'],
  ['p2wsh', 'wsh'],
  ['p2sh-p2wsh', 'sh-wsh'],
  ['p2wsh-p2sh', 'sh-wsh'],
]);

/** In the order in which a file's accounts are listed. */
export const SINGLE_KEY_TYPES: readonly DescriptorType[] = ['wpkh', 'tr', 'sh-wpkh', 'pkh'];

export function scriptNamed(name: string | undefined): DescriptorType | undefined {
  return SCRIPT_NAMES.get(name?.toLowerCase().replaceAll('_', '-') ?? '');
}

/** The script that a path stands for, by BIP44, 45, 48, 49, 84 and 86. */
export function scriptOfPath([purpose, , , script]: readonly string[] = []): DescriptorType | undefined {
  if (purpose === '48h') return ({ '1h': 'sh-wsh', '2h': 'wsh', '3h': 'tr' } as const)[script as '1h'];
  return ({ '44h': 'pkh', '45h': 'sh', '49h': 'sh-wpkh', '84h': 'wpkh', '86h': 'tr' } as const)[purpose as '44h'];
}

export function wrapIn(type: DescriptorType, inner: string): string {
  return type.split('-').reduceRight((text, name) => `${name}(${text})`, inner);
}
