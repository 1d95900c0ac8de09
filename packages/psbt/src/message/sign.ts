import {
  checkArray,
  checkOptions,
  invalidArgument,
  type Outpoint,
  outpointOf,
  type Transaction,
  witnessProgramOf,
} from '@satchel/primitives';
import { psbtMismatch } from '../errors.ts';
import { finalizePsbt } from '../finalize/finalizer.ts';
import { checkPsbt, Psbt } from '../psbt.ts';
import type { Signer } from '../sign/signer.ts';
import { type DescribedInput, type DescribedScript, updateFromDescriptors } from '../updater.ts';
import { checkAnswer } from './answer.ts';
import { answerOutput, challengeOf, type Message, messageBytes, scriptOf } from './challenge.ts';
import { answerIn, type Bip322Format, encodeAnswer, messageIn, SIGNED_MESSAGE_FIELD } from './encoding.ts';

export interface MessageRequest extends DescribedScript {
  readonly message: Message;
  /** For a path with `after()`. */
  readonly lockTime?: number | undefined;
  /** For a path with `older()`. */
  readonly sequence?: number | undefined;
  /** Coins to prove control of as well. */
  readonly funds?:
    | readonly (DescribedInput & { readonly outpoint: Outpoint; readonly sequence?: number | undefined })[]
    | undefined;
}

export interface FinalizeMessageOptions {
  /** By default the shortest that can carry the signature. */
  readonly format?: Bip322Format | undefined;
  readonly preimages?: readonly Uint8Array[] | undefined;
}

export interface SignMessageRequest extends MessageRequest, FinalizeMessageOptions {
  readonly signer: Signer;
}

const REQUEST_FIELDS = ['message', 'descriptor', 'index', 'lockTime', 'sequence', 'funds'] as const;

/** The PSBT whose signatures make a BIP322 signature. Any number of signers may sign it before `finalizeMessage`. */
export function createMessagePsbt(request: MessageRequest): Psbt {
  const {
    descriptor,
    index,
    lockTime = 0,
    sequence = 0,
    funds = [],
  } = checkOptions('A message request', request, REQUEST_FIELDS);
  const message = messageBytes(request.message);
  const challenge = challengeOf(message, scriptOf(request));
  for (const coin of checkArray('funds', funds)) {
    checkOptions('Each of funds', coin, ['outpoint', 'sequence', 'descriptor', 'index', 'previousTx', 'spentOutput']);
  }
  const coins = [
    { outpoint: outpointOf(challenge.txid, 0), sequence, descriptor, index, previousTx: challenge },
    ...funds,
  ];
  const psbt = Psbt.create({
    version: lockTime || coins.some((coin) => coin.sequence) ? 2 : 0,
    lockTime,
    inputs: coins.map((coin) => ({ outpoint: coin.outpoint, sequence: coin.sequence ?? 0 })),
    outputs: [answerOutput()],
    unknown: [{ key: Uint8Array.of(SIGNED_MESSAGE_FIELD), value: message }],
  });
  return updateFromDescriptors(psbt, { inputs: coins.map(({ outpoint: _, sequence: __, ...described }) => described) });
}

function challengeIn(psbt: Psbt): Transaction {
  const message = messageIn(psbt);
  const script = psbt.inputs[0]?.spentOutput?.script;
  if (!message || !script) throw psbtMismatch('it has no message to sign, unlike one from createMessagePsbt');
  return challengeOf(message, script);
}

function chooseFormat(psbt: Psbt, asked: Bip322Format | undefined): Bip322Format {
  const { version, lockTime } = psbt.unsignedTx;
  const { sequence, spentOutput } = psbt.inputs[0]!;
  const isWitnessEnough = version === 0 && lockTime === 0 && sequence === 0 && witnessProgramOf(spentOutput!.script);
  const formats: Bip322Format[] = ['simple', 'full', 'proof-of-funds'];
  const possible = formats.slice(psbt.inputs.length > 1 ? 2 : isWitnessEnough ? 0 : 1);
  if (asked === undefined || possible.includes(asked)) return asked ?? possible[0]!;
  throw invalidArgument('format', `${possible.join(' or ')} for this address, locks and funds`, asked);
}

/** Turns a signed PSBT from `createMessagePsbt` into a verified signature, or says what is missing. */
export function finalizeMessage(psbt: Psbt, options: FinalizeMessageOptions = {}): string {
  const { preimages } = checkOptions('options', options, ['format', 'preimages']);
  const challenge = challengeIn(checkPsbt('psbt', psbt));
  const format = chooseFormat(psbt, options.format);
  const finalized = finalizePsbt(psbt, { preimages });
  checkAnswer(challenge, answerIn(finalized));
  return encodeAnswer(format, finalized);
}

/**
 * Signs a message by BIP322 for a descriptor's address.
 *
 * @example
 * const signature = await signMessage({ message: 'Hello', descriptor, index: 0, signer });
 */
export async function signMessage(request: SignMessageRequest): Promise<string> {
  const { signer, format, preimages, ...rest } = checkOptions('A message request', request, [
    ...REQUEST_FIELDS,
    'signer',
    'format',
    'preimages',
  ]);
  if (typeof signer?.sign !== 'function') throw invalidArgument('signer', 'an object with a sign method', signer);
  const psbt = createMessagePsbt(rest);
  const options = { format: chooseFormat(psbt, format), preimages };
  // Combining restores the fields that a device drops, and refuses an answer for another transaction.
  return finalizeMessage(Psbt.combine([psbt, checkPsbt("The signer's result", await signer.sign(psbt))]), options);
}
