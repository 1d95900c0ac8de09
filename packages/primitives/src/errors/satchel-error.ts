import type { ChainErrors } from './chain.ts';
import type { DescriptorErrors } from './descriptor.ts';
import type { FormatErrors } from './formats.ts';
import type { HeaderErrors } from './headers.ts';
import type { MiniscriptErrors } from './miniscript.ts';
import type { P2pErrors } from './p2p.ts';
import type { PsbtErrors } from './psbt.ts';
import type { ScriptErrors } from './script.ts';
import type { SourceErrors } from './sources.ts';
import type { SpendingErrors } from './spending.ts';
import type { StoreErrors } from './stores.ts';
import type { ValueErrors } from './values.ts';
import type { WalletErrors } from './wallet.ts';

/** Every error code, with the fields that an error of that code carries. */
export interface ErrorFields
  extends ValueErrors,
    ChainErrors,
    HeaderErrors,
    ScriptErrors,
    MiniscriptErrors,
    DescriptorErrors,
    PsbtErrors,
    WalletErrors,
    SpendingErrors,
    StoreErrors,
    SourceErrors,
    P2pErrors,
    FormatErrors {}

/** The stable name of a kind of failure. Later releases may add codes. */
export type ErrorCode = keyof ErrorFields;

type Details<Code extends ErrorCode> = ErrorFields[Code] & { readonly cause?: unknown };

/** The details may be left out when the code has no required field. */
type DetailsArgument<Code extends ErrorCode> = Code extends ErrorCode
  ? object extends ErrorFields[Code]
    ? [details?: Details<Code>]
    : [details: Details<Code>]
  : never;

/** Every failure in Satchel. `code` is stable, the message is for people, and the figures are fields. */
export class SatchelError<Code extends ErrorCode = ErrorCode> extends Error {
  override readonly name: string = 'SatchelError';
  readonly code: Code;

  constructor(code: Code, message: string, ...[details]: DetailsArgument<NoInfer<Code>>) {
    const { cause, ...fields }: { cause?: unknown } = details ?? {};
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    Object.assign(this, fields);
  }
}

/**
 * Tells whether a caught value is a `SatchelError`, and with `code` narrows it to that code's fields.
 *
 * @example
 * if (isSatchelError(error, 'CANNOT_CONNECT')) console.log(error.height);
 */
export function isSatchelError(error: unknown): error is SatchelError;
export function isSatchelError<Code extends ErrorCode>(
  error: unknown,
  code: Code,
): error is SatchelError<Code> & Readonly<ErrorFields[Code]>;
export function isSatchelError(error: unknown, code?: ErrorCode): boolean {
  return error instanceof SatchelError && (code === undefined || error.code === code);
}
