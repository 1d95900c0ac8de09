export { type LegacyMessageRequest, signLegacyMessage } from './legacy.ts';
export {
  createMessagePsbt,
  type FinalizeMessageOptions,
  finalizeMessage,
  type MessageRequest,
  type SignMessageRequest,
  signMessage,
} from './sign.ts';
export { type SignedMessage, type VerifiedMessage, verifyMessage } from './verify.ts';
