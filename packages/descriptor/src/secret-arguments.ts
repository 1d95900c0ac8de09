import { checkOptions, SatchelError } from '@satchel/primitives';

/** Like `invalidArgument`, without the value: a passphrase, or a key or preimage in hex, looks like any other text. */
export function invalidSecret(argument: string, expected: string): SatchelError {
  return new SatchelError('INVALID_ARGUMENT', `${argument} must be ${expected}.`, { argument });
}

/** Like `checkOptions`, but a mnemonic or passphrase given in the place of the object is not quoted. */
export function checkSecretOptions<Options extends object>(
  options: Options,
  known: readonly (keyof Options & string)[],
): Options {
  if (typeof options !== 'string') return checkOptions('options', options, known);
  throw invalidSecret('options', `an object with the fields ${known.join(', ')}, not a string`);
}
