export const OP_0 = 0x00;
export const OP_1 = 0x51;
export const OP_16 = 0x60;
export const IF = 0x63;
export const NOTIF = 0x64;
export const ELSE = 0x67;
export const ENDIF = 0x68;
export const VERIFY = 0x69;
export const TOALTSTACK = 0x6b;
export const FROMALTSTACK = 0x6c;
export const IFDUP = 0x73;
export const DUP = 0x76;
export const SWAP = 0x7c;
export const SIZE = 0x82;
export const EQUAL = 0x87;
export const EQUALVERIFY = 0x88;
export const ZERO_NOT_EQUAL = 0x92;
export const ADD = 0x93;
export const BOOLAND = 0x9a;
export const BOOLOR = 0x9b;
export const NUMEQUAL = 0x9c;
export const RIPEMD160 = 0xa6;
export const SHA256 = 0xa8;
export const HASH160 = 0xa9;
export const HASH256 = 0xaa;
export const CHECKSIG = 0xac;
export const CHECKMULTISIG = 0xae;
export const CHECKLOCKTIMEVERIFY = 0xb1;
export const CHECKSEQUENCEVERIFY = 0xb2;
export const CHECKSIGADD = 0xba;

/** Whether the next opcode in numbering does the same and then VERIFY. */
export function hasVerifyForm(opcode: number): boolean {
  return opcode === EQUAL || opcode === NUMEQUAL || opcode === CHECKSIG || opcode === CHECKMULTISIG;
}
