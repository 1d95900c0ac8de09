import { Descriptor, descriptorChecksum } from '@satchel/descriptor';
import { bytesToHex, SatchelError, sha256 } from '@satchel/primitives';

export type BdkKeychain = 'external' | 'internal';

/** A wallet's descriptors, none of them multipath. */
export type Keychains = ReadonlyMap<BdkKeychain, Descriptor>;

export interface GivenDescriptors {
  /** With `<0;1>` it stands for both keychains. Private keys in it are dropped. */
  readonly descriptor?: Descriptor | string | undefined;
  readonly changeDescriptor?: Descriptor | string | undefined;
}

/** Whether a miniscript is safe was for BDK to judge: the coins are there either way. */
export function parseDescriptor(text: string): Descriptor {
  return Descriptor.parse(text, { allowInsane: true });
}

export function givenKeychains({ descriptor, changeDescriptor }: GivenDescriptors): Keychains {
  const split = (given: Descriptor | string | undefined, argument: string): Descriptor[] =>
    given === undefined ? [] : Descriptor.from(given, argument).split();
  const [external, ...further] = split(descriptor, 'descriptor');
  const [internal, ...excess] = [...further, ...split(changeDescriptor, 'changeDescriptor')];
  if (excess.length > 0) {
    const message = 'A BDK wallet has at most two keychains, but descriptor and changeDescriptor make more.';
    throw new SatchelError('INVALID_ARGUMENT', message, { argument: 'descriptor' });
  }
  const keychains = new Map<BdkKeychain, Descriptor>();
  if (external) keychains.set('external', external);
  if (internal) keychains.set('internal', internal);
  return keychains;
}

/** BDK files a keychain's revealed index under the hash of its first script. */
export function descriptorId(descriptor: Descriptor): string {
  return bytesToHex(sha256(descriptor.scriptAt(0)));
}

/** The public form as BDK prints it, with `'` for a hardened step. */
export function bdkSpelling(descriptor: Descriptor): string {
  const [canonical = ''] = descriptor.toPublic().toString().split('#');
  const body = canonical.replace(/(\/\d+)h/g, "$1'");
  return `${body}#${descriptorChecksum(body)}`;
}

export function descriptorMismatch(reason: string): SatchelError {
  return new SatchelError('DESCRIPTOR_MISMATCH', `These are not the descriptors of this BDK wallet: ${reason}.`);
}
