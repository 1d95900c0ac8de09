import { SatchelError } from '@satchel/primitives';

/** The input or output that an error is about; empty for the PSBT as a whole. */
export interface Place {
  readonly input?: number;
  readonly output?: number;
}

function describePlace({ input, output }: Place): string {
  if (input !== undefined) return `in input ${input}, `;
  return output === undefined ? '' : `in output ${output}, `;
}

export function invalidPsbt(reason: string, place: Place = {}): SatchelError {
  return new SatchelError('INVALID_PSBT', `Invalid PSBT: ${describePlace(place)}${reason}.`, place);
}

export function psbtMismatch(reason: string, place: Place = {}): SatchelError {
  return new SatchelError('PSBT_MISMATCH', `The PSBT does not match: ${describePlace(place)}${reason}.`, place);
}
