import * as OP from './opcodes.ts';

/** The splicing, bitwise and multiplying opcodes, which fail a script even in a branch that does not run. */
export function isDisabled(opcode: number): boolean {
  return (
    (opcode >= 126 && opcode <= 134 && opcode !== OP.SIZE) ||
    opcode === 141 ||
    opcode === 142 ||
    (opcode >= 149 && opcode <= 153)
  );
}

/** BIP342: in a tapscript, the disabled and most reserved opcodes make the spend valid outright. */
export function isOpSuccess(opcode: number): boolean {
  return isDisabled(opcode) || [80, 98, 137, 138].includes(opcode) || (opcode >= 187 && opcode <= 254);
}
