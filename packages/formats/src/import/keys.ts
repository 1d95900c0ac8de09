import { convertSlip132, HARDENED, type Slip132Type } from '@satchel/descriptor';
import { base58check, bytesToHex } from '@satchel/primitives';
import { invalidFile } from '../errors.ts';
import { inFile } from './descriptor-text.ts';

/** An extended key, and what a file says about where it comes from. */
export interface WrittenKey {
  readonly key: string;
  /** A number is four bytes read as little-endian, as Coldcard gives them to Electrum. */
  readonly fingerprint?: string | number | undefined;
  readonly path?: string | undefined;
}

export interface FileKey {
  /** `[fingerprint/path]xpub`, or the xpub alone. */
  readonly expression: string;
  readonly xpub: string;
  /** The script that a prefix such as zpub stands for. An xpub or tpub stands for none. */
  readonly prefixType: Slip132Type | undefined;
  /** The steps from the master key, such as `84h`, if known. */
  readonly steps: readonly string[] | undefined;
  /** Whether a signer can tell that the key is its own. */
  readonly hasOrigin: boolean;
  readonly isMainnet: boolean;
}

export function readSteps(path: string, place: string): string[] {
  const steps = path.replace(/\s+/g, '').toLowerCase().split('/', 300);
  return steps
    .filter((step, at) => step !== '' && !(at === 0 && step === 'm'))
    .map((step) => {
      const [, index, mark] = /^(\d{1,10})([hp'’′]?)$/.exec(step) ?? [];
      if (!(Number(index) < HARDENED)) throw invalidFile(`the path of ${place} is not of the form m/48h/0h/0h/2h`);
      return `${Number(index)}${mark ? 'h' : ''}`;
    });
}

function readFingerprint(fingerprint: string | number, place: string): string {
  if (typeof fingerprint === 'number' && fingerprint >>> 0 === fingerprint) {
    return bytesToHex(Uint8Array.from([0, 8, 16, 24], (shift) => fingerprint >>> shift));
  }
  if (/^[0-9a-f]{8}$/i.test(String(fingerprint))) return String(fingerprint).toLowerCase();
  throw invalidFile(`the fingerprint of ${place} is not 8 hex digits`);
}

/** A child of the master key names its own origin. */
function originInKey(xpub: string): { depth: number; fingerprint?: string; steps?: string[] } {
  const bytes = base58check.decode(xpub);
  const depth = bytes[4]!;
  if (depth !== 1) return { depth };
  const index = new DataView(bytes.buffer, bytes.byteOffset).getUint32(9);
  const step = index < HARDENED ? `${index}` : `${index - HARDENED}h`;
  return { depth, fingerprint: bytesToHex(bytes.subarray(5, 9)), steps: [step] };
}

/** Reads a public or private extended key of any prefix. Only its public half is kept. */
export function readKey(written: WrittenKey, place: string): FileKey {
  const { xpub, type, isMainnet } = inFile(place, () => convertSlip132(written.key));
  const implied = originInKey(xpub);
  const steps = written.path === undefined ? implied.steps : readSteps(written.path, place);
  const fingerprint =
    written.fingerprint === undefined ? implied.fingerprint : readFingerprint(written.fingerprint, place);
  const origin = steps && fingerprint ? `[${[fingerprint, ...steps].join('/')}]` : '';
  return {
    expression: origin + xpub,
    xpub,
    prefixType: type === 'pkh' ? undefined : type,
    steps,
    hasOrigin: origin === '' ? implied.depth === 0 : fingerprint !== '00000000',
    isMainnet,
  };
}

/** Splits `[fingerprint/path]xpub`, or gives `undefined` for other text. */
export function splitKeyExpression(text: string): WrittenKey | undefined {
  const [, fingerprint, path, key] =
    /^(?:\[(\w{8})((?:\/[^\]]*)?)\])?([a-z]p(?:ub|rv)\w+)(?:\/\*\*|\/0\/\*|\/<0;1>\/\*)?$/i.exec(
      text.replace(/\s+/g, ''),
    ) ?? [];
  return key === undefined ? undefined : { key, fingerprint, path };
}
