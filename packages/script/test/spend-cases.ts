import { hash160, hash256, MAX_UINT32, p2pkhScript, sha256 } from '@satchel/primitives';
import {
  A,
  B,
  bare,
  bip340,
  C,
  ecdsa,
  keyPath,
  leaf,
  ORDER,
  program,
  sh,
  tampered,
  tweaked,
  within,
  wpkh,
  wsh,
} from './spend-builder.ts';
import { asm, EMPTY, filled } from './support.ts';

// Each case is a name, a lock, and the outcome under the consensus and the standard flags.
// The real node judges the same cases in test/script.

const valid = (name, lock) => ({ name, lock, consensus: 'OK', standard: 'OK' });
const unrelayed = (name, lock, standard) => ({ name, lock, consensus: 'OK', standard });
const invalid = (name, lock, consensus, standard = consensus) => ({ name, lock, consensus, standard });

const ONE = filled(1);
const ANNEX = Uint8Array.of(0x50, 1, 2);
const TIME_FLAG = 1 << 22;
const OUTPUT = tweaked(A);
const times = (count, item) => Array.from({ length: count }, () => item);
const flipBit = (at) => (bytes) => bytes.with(at, bytes.at(at) ^ 1);
const highS = ({ r, s }) => ({ r, s: ORDER - s });
const hybrid = (parity) => A.long.with(0, 6 | ((A.long[64] & 1) ^ parity));
const pkh = (key, signature) => bare(p2pkhScript(hash160(key)), [signature, key]);
const twoOfThree = asm('2', A.key, B.key, C.key, '3 CHECKMULTISIG');
const twoOfThreeTap = asm(A.x, 'CHECKSIG', B.x, 'CHECKSIGADD', C.x, 'CHECKSIGADD 2 NUMEQUAL');
const oneOf = (count) => asm('1', ...times(count, A.key), `${count} CHECKMULTISIG`);
const dropping = (count) => asm(`${'2DROP '.repeat(count >> 1)} ${'DROP '.repeat(count & 1)} 1`);
const padded = (alter) => (hashOf) => alter(ecdsa(A)(hashOf));

/** A true script of exactly this many bytes. */
function scriptOfSize(size) {
  const chunks = Math.floor((size - 1) / 77);
  return asm(...times(chunks, [filled(75), 'DROP']).flat(), 'NOP '.repeat(size - 1 - 77 * chunks), '1');
}

/** Checks one signature eight times, in a witness of `size` bytes. */
const eightChecks = (size) =>
  leaf(asm('NOP '.repeat(size - 149), A.x, '2DUP CHECKSIGVERIFY '.repeat(7), 'CHECKSIG'), [bip340(A)], { depth: 0 });

const legacy = [
  valid('P2PKH', pkh(A.key, ecdsa(A))),
  valid('P2PKH with an uncompressed key', pkh(A.long, ecdsa(A))),
  valid('P2PK', bare(asm(A.key, 'CHECKSIG'), [ecdsa(A)])),
  valid('bare multisig', bare(twoOfThree, [EMPTY, ecdsa(A), ecdsa(C)])),
  ...[2, 3, 0x81, 0x82, 0x83].map((hashType) =>
    valid(`P2PKH with hash type ${hashType}`, pkh(A.key, ecdsa(A, { hashType }))),
  ),
  invalid('P2PKH signed by another key', pkh(A.key, ecdsa(B)), 'EVAL_FALSE', 'NULLFAIL'),
  invalid('P2PKH showing another key', bare(p2pkhScript(hash160(A.key)), [ecdsa(B), B.key]), 'EQUALVERIFY'),
  invalid('P2PKH unsigned', bare(p2pkhScript(hash160(A.key))), 'INVALID_STACK_OPERATION'),
  invalid(
    'a byte after the DER',
    pkh(
      A.key,
      padded((signature) => Uint8Array.of(...signature, 1)),
    ),
    'SIG_DER',
  ),
  unrelayed('a high S', pkh(A.key, ecdsa(A, { change: highS })), 'SIG_HIGH_S'),
  unrelayed('an undefined hash type', pkh(A.key, ecdsa(A, { hashType: 4 })), 'SIG_HASHTYPE'),
  unrelayed('a hybrid key', pkh(hybrid(0), ecdsa(A)), 'PUBKEYTYPE'),
  invalid('a hybrid key of the wrong parity', pkh(hybrid(1), ecdsa(A)), 'EVAL_FALSE', 'PUBKEYTYPE'),
  unrelayed('a bare script of no standard type', bare(asm('1')), 'RELAY_SCRIPT_TYPE'),
  unrelayed('an operation in a scriptSig', bare(asm(A.key, 'CHECKSIG'), [ecdsa(A), 'NOP']), 'SIG_PUSHONLY'),
  unrelayed('a spare item in a scriptSig', bare(asm(A.key, 'CHECKSIG'), [ONE, ecdsa(A)]), 'CLEANSTACK'),
  invalid(
    'a witness on a legacy input',
    tampered(pkh(A.key, ecdsa(A)), () => ({ witness: [ONE] })),
    'WITNESS_UNEXPECTED',
  ),
];

const p2sh = [
  valid('P2SH multisig', sh(bare(twoOfThree, [EMPTY, ecdsa(B), ecdsa(C)]))),
  invalid(
    'multisig signatures out of order',
    sh(bare(twoOfThree, [EMPTY, ecdsa(C), ecdsa(B)])),
    'EVAL_FALSE',
    'NULLFAIL',
  ),
  invalid('one multisig signature twice', sh(bare(twoOfThree, [EMPTY, ecdsa(B), ecdsa(B)])), 'EVAL_FALSE', 'NULLFAIL'),
  invalid('a multisig dummy that is not empty', sh(bare(twoOfThree, [ONE, ecdsa(A), ecdsa(B)])), 'SIG_NULLDUMMY'),
  invalid('another redeem script', { ...sh(bare(asm('1'))), script: sh(bare(asm('2'))).script }, 'EVAL_FALSE'),
  invalid('an operation before the redeem script', sh(bare(asm('1'), ['NOP'])), 'SIG_PUSHONLY'),
  valid('15 signature operations in P2SH', sh(bare(oneOf(15), [EMPTY, ecdsa(A)]))),
  unrelayed(
    '16 signature operations in P2SH',
    sh(bare(asm('0 IF', 'CHECKSIG '.repeat(16), 'ENDIF 1'))),
    'RELAY_P2SH_SIGOPS',
  ),
  valid('a scriptSig of 1,650 bytes', sh(bare(dropping(4), [...times(2, filled(520)), filled(519), filled(76)]))),
  unrelayed(
    'a scriptSig of 1,651 bytes',
    sh(bare(dropping(4), [...times(3, filled(520)), filled(76)])),
    'RELAY_SCRIPTSIG_SIZE',
  ),
  unrelayed('a push longer than it need be', sh(bare(dropping(1), ['0x0105'])), 'MINIMALDATA'),
  unrelayed('a padded number', sh(bare(asm('1ADD'), [Uint8Array.of(1, 0)])), 'SCRIPTNUM'),
  unrelayed('a reserved NOP', sh(bare(asm('NOP4 1'))), 'DISCOURAGE_UPGRADABLE_NOPS'),
  unrelayed('a legacy code separator', sh(bare(asm('0 IF CODESEPARATOR ENDIF 1'))), 'OP_CODESEPARATOR'),
  valid('a legacy condition of 2', sh(bare(asm('IF 1 ELSE 0 ENDIF'), ['2']))),
  invalid('OP_CHECKSIGADD outside taproot', sh(bare(asm('0 0', A.x, 'CHECKSIGADD'))), 'BAD_OPCODE'),
];

const segwit = [
  valid('P2WPKH', wpkh(A.key, ecdsa(A))),
  valid('P2SH-P2WPKH', sh(wpkh(A.key, ecdsa(A)))),
  valid('P2WSH multisig', wsh(twoOfThree, [EMPTY, ecdsa(A), ecdsa(B, { hashType: 0x83 })])),
  valid('P2SH-P2WSH multisig', sh(wsh(twoOfThree, [EMPTY, ecdsa(A), ecdsa(C)]))),
  valid('a multisig of 20 keys', wsh(oneOf(20), [EMPTY, ecdsa(A)])),
  invalid('a multisig of 21 keys', wsh(oneOf(21), [EMPTY, ecdsa(A)]), 'PUBKEY_COUNT'),
  valid('a hash lock', wsh(asm('SIZE 32 EQUALVERIFY HASH256', hash256(filled(32)), 'EQUAL'), [filled(32)])),
  valid(
    'a segwit code separator',
    wsh(asm('CODESEPARATOR', A.key, 'CHECKSIG'), [ecdsa(A, { signed: asm(A.key, 'CHECKSIG') })]),
  ),
  invalid(
    'signing across a code separator',
    wsh(asm('CODESEPARATOR', A.key, 'CHECKSIG'), [ecdsa(A)]),
    'EVAL_FALSE',
    'NULLFAIL',
  ),
  valid('an empty signature that may fail', wsh(asm(A.key, 'CHECKSIG NOT'), [EMPTY])),
  unrelayed('a wrong signature that may fail', wsh(asm(A.key, 'CHECKSIG NOT'), [ecdsa(B)]), 'NULLFAIL'),
  invalid('an empty signature that must pass', wsh(asm(A.key, 'CHECKSIGVERIFY 1'), [EMPTY]), 'CHECKSIGVERIFY'),
  invalid(
    'an empty multisig that must pass',
    wsh(asm('1', A.key, '1 CHECKMULTISIGVERIFY 1'), [EMPTY, EMPTY]),
    'CHECKMULTISIGVERIFY',
  ),
  unrelayed('an uncompressed key in segwit', wpkh(A.long, ecdsa(A)), 'WITNESS_PUBKEYTYPE'),
  unrelayed('a segwit condition of 2', wsh(asm('IF 1 ELSE 0 ENDIF'), [filled(1, 2)]), 'MINIMALIF'),
  invalid('P2WPKH unsigned', program(0, hash160(A.key)), 'WITNESS_PROGRAM_MISMATCH'),
  invalid('P2WSH unsigned', program(0, sha256(asm('1'))), 'WITNESS_PROGRAM_WITNESS_EMPTY'),
  invalid('another witness script', program(0, sha256(asm('1')), [asm('2')]), 'WITNESS_PROGRAM_MISMATCH'),
  invalid(
    'a version 0 program of 21 bytes',
    program(0, filled(21)),
    'WITNESS_PROGRAM_WRONG_LENGTH',
    'RELAY_SCRIPT_TYPE',
  ),
  invalid(
    'a scriptSig on native segwit',
    tampered(wsh(asm('1')), () => ({ scriptSig: asm('1') })),
    'WITNESS_MALLEATED',
  ),
  invalid(
    'a spare item on nested segwit',
    tampered(sh(wsh(asm('1'))), ({ scriptSig }) => ({ scriptSig: Uint8Array.of(0, ...scriptSig) })),
    'WITNESS_MALLEATED_P2SH',
  ),
  invalid('a spare witness item', wsh(asm('1'), [ONE]), 'CLEANSTACK'),
  valid('100 witness items', wsh(dropping(100), times(100, ONE))),
  unrelayed('101 witness items', wsh(dropping(101), times(101, ONE)), 'RELAY_WITNESS_ITEMS'),
  valid('a witness item of 80 bytes', wsh(dropping(1), [filled(80)])),
  unrelayed('a witness item of 81 bytes', wsh(dropping(1), [filled(81)]), 'RELAY_WITNESS_ITEM_SIZE'),
  unrelayed('a nested witness item of 81 bytes', sh(wsh(dropping(1), [filled(81)])), 'RELAY_WITNESS_ITEM_SIZE'),
  invalid('a witness item of 521 bytes', wsh(dropping(1), [filled(521)]), 'PUSH_SIZE', 'RELAY_WITNESS_ITEM_SIZE'),
  valid('a witness script of 3,600 bytes', wsh(scriptOfSize(3600))),
  unrelayed('a witness script of 3,601 bytes', wsh(scriptOfSize(3601)), 'RELAY_WITNESS_SCRIPT_SIZE'),
  unrelayed('a witness script of 10,000 bytes', wsh(scriptOfSize(10_000)), 'RELAY_WITNESS_SCRIPT_SIZE'),
  invalid('a witness script of 10,001 bytes', wsh(scriptOfSize(10_001)), 'SCRIPT_SIZE', 'RELAY_WITNESS_SCRIPT_SIZE'),
  valid('201 operations', wsh(asm('NOP '.repeat(201), '1'))),
  invalid('202 operations', wsh(asm('NOP '.repeat(202), '1')), 'OP_COUNT'),
  invalid('a disabled opcode in a skipped branch', wsh(asm('0 IF CAT ENDIF 1')), 'DISABLED_OPCODE'),
  valid('pay to anchor', program(1, Uint8Array.of(0x4e, 0x73))),
  unrelayed('an anchor with a witness', program(1, Uint8Array.of(0x4e, 0x73), [ONE]), 'RELAY_ANCHOR_WITNESS'),
  unrelayed(
    'an anchor inside P2SH',
    sh(program(1, Uint8Array.of(0x4e, 0x73))),
    'DISCOURAGE_UPGRADABLE_WITNESS_PROGRAM',
  ),
  unrelayed('witness version 2', program(2, filled(32)), 'DISCOURAGE_UPGRADABLE_WITNESS_PROGRAM'),
  unrelayed('version 1 with 33 bytes', program(1, filled(33)), 'DISCOURAGE_UPGRADABLE_WITNESS_PROGRAM'),
  unrelayed('taproot inside P2SH', sh(program(1, OUTPUT.x)), 'DISCOURAGE_UPGRADABLE_WITNESS_PROGRAM'),
];

const after = (operand, fields) => within(fields, wsh(asm(`${operand} CHECKLOCKTIMEVERIFY DROP 1`)));
const older = (operand, fields) => within(fields, leaf(asm(`${operand} CHECKSEQUENCEVERIFY DROP 1`)));

const timeLocks = [
  valid('a lock height that is met', after(100, { lockTime: 100 })),
  invalid('a lock height one short', after(100, { lockTime: 99 }), 'UNSATISFIED_LOCKTIME'),
  valid('a lock time that is met', after(500_000_000, { lockTime: 500_000_001 })),
  invalid('a time for a lock height', after(100, { lockTime: 500_000_000 }), 'UNSATISFIED_LOCKTIME'),
  invalid(
    'a lock height on a final input',
    after(100, { lockTime: 100, sequence: MAX_UINT32 }),
    'UNSATISFIED_LOCKTIME',
  ),
  invalid('a lock time beyond 32 bits', after(2 ** 32, { lockTime: 500_000_000 }), 'UNSATISFIED_LOCKTIME'),
  invalid('a negative lock', after(-1, {}), 'NEGATIVE_LOCKTIME'),
  valid('an age that is met', older(5, { sequence: 5 })),
  invalid('an age one short', older(5, { sequence: 4 }), 'UNSATISFIED_LOCKTIME'),
  invalid('an age in version 1', older(5, { sequence: 5, version: 1 }), 'UNSATISFIED_LOCKTIME'),
  invalid('an age with the lock disabled', older(5, { sequence: 2 ** 31 + 5 }), 'UNSATISFIED_LOCKTIME'),
  invalid('blocks for an age in seconds', older(TIME_FLAG, { sequence: 5 }), 'UNSATISFIED_LOCKTIME'),
  valid('an age with meaningless bits', older(2 ** 32 + 2 ** 16 + 5, { sequence: 5 })),
  valid('an age that disables itself', older(2 ** 31 + 9, { sequence: 0, version: 1 })),
];

const signedBy = (signature, annex) => keyPath(OUTPUT.x, signature, annex);

const keyPaths = [
  ...[0, 1, 2, 3, 0x81, 0x82, 0x83].map((hashType) =>
    valid(`the key path with hash type ${hashType}`, signedBy(bip340(OUTPUT, { hashType }))),
  ),
  ...[0, 4, 0x80, 0x84, 0xff].map((byte) =>
    invalid(`the hash type byte ${byte}`, signedBy(bip340(OUTPUT, { suffix: [byte] })), 'SCHNORR_SIG_HASHTYPE'),
  ),
  invalid('a hash type appended afterwards', signedBy(bip340(OUTPUT, { suffix: [1] })), 'SCHNORR_SIG'),
  invalid(
    'SIGHASH_SINGLE with no output',
    within({ outputCount: 1 }, signedBy(bip340(OUTPUT, { suffix: [3] }))),
    'SCHNORR_SIG_HASHTYPE',
  ),
  invalid('the untweaked key', signedBy(bip340(A)), 'SCHNORR_SIG'),
  invalid('an output key off the curve', keyPath(filled(32, 0xff), bip340(A)), 'SCHNORR_SIG'),
  ...[0, 63, 66].map((size) =>
    invalid(`a key path signature of ${size} bytes`, signedBy(filled(size)), 'SCHNORR_SIG_SIZE'),
  ),
  invalid('taproot unsigned', program(1, OUTPUT.x), 'WITNESS_PROGRAM_WITNESS_EMPTY'),
  invalid('a lone item that looks like an annex', signedBy(ANNEX), 'SCHNORR_SIG_SIZE'),
  unrelayed('a signed annex', signedBy(bip340(OUTPUT), ANNEX), 'RELAY_ANNEX'),
  invalid(
    'an annex added afterwards',
    signedBy(bip340(OUTPUT, { annex: undefined }), ANNEX),
    'SCHNORR_SIG',
    'RELAY_ANNEX',
  ),
];

const byA = asm(A.x, 'CHECKSIG');
const separated = asm('1 DROP CODESEPARATOR 0 IF CODESEPARATOR ENDIF', A.x, 'CHECKSIG');
const SUCCESS_OPCODES = [80, 98, 126, 129, 131, 134, 137, 138, 141, 142, 149, 153, 187, 254];

const scriptPaths = [
  ...[0, 1, 128].map((depth) => valid(`a leaf at depth ${depth}`, leaf(byA, [bip340(A)], { depth }))),
  invalid('a leaf at depth 129', leaf(asm('1'), [], { depth: 129 }), 'TAPROOT_WRONG_CONTROL_SIZE'),
  ...[1, 32, 34, 64].map((size) =>
    invalid(
      `a control block of ${size} bytes`,
      leaf(asm('1'), [], { control: (bytes) => bytes.slice(0, size) }),
      'TAPROOT_WRONG_CONTROL_SIZE',
    ),
  ),
  ...Object.entries({ parity: 0, 'internal key': 32, path: 64 }).map(([part, at]) =>
    invalid(
      `a control block with another ${part}`,
      leaf(asm('1'), [], { control: flipBit(at) }),
      'WITNESS_PROGRAM_MISMATCH',
    ),
  ),
  invalid(
    'an internal key off the curve',
    leaf(asm('1'), [], { control: (bytes) => bytes.fill(0xff, 1, 33) }),
    'WITNESS_PROGRAM_MISMATCH',
  ),
  invalid('a signature for another leaf', leaf(byA, [bip340(A, { leafHash: filled(32) })]), 'SCHNORR_SIG'),
  invalid('a key path signature in a leaf', leaf(byA, [bip340(A, { leafHash: undefined })]), 'SCHNORR_SIG'),
  unrelayed('an annex on the script path', leaf(byA, [bip340(A)], { annex: ANNEX }), 'RELAY_ANNEX'),
  invalid(
    'an unsigned annex on the script path',
    leaf(byA, [bip340(A, { annex: undefined })], { annex: ANNEX }),
    'SCHNORR_SIG',
    'RELAY_ANNEX',
  ),
  valid('2 of 3 with OP_CHECKSIGADD', leaf(twoOfThreeTap, [bip340(C, { hashType: 0x81 }), EMPTY, bip340(A)])),
  invalid('1 of 2 needed signatures', leaf(twoOfThreeTap, [EMPTY, EMPTY, bip340(A)]), 'EVAL_FALSE'),
  invalid(
    'a wrong signature beside enough right ones',
    leaf(twoOfThreeTap, [bip340(C), bip340(C), bip340(A)]),
    'SCHNORR_SIG',
  ),
  invalid('a count of five bytes', leaf(asm('0 4294967296', A.x, 'CHECKSIGADD')), 'SCRIPTNUM'),
  invalid('OP_CHECKSIGADD on two items', leaf(asm('0', A.x, 'CHECKSIGADD')), 'INVALID_STACK_OPERATION'),
  valid('an empty tapscript signature that may fail', leaf(asm(A.x, 'CHECKSIG NOT'), [EMPTY])),
  invalid('an empty tapscript signature that must pass', leaf(asm(A.x, 'CHECKSIGVERIFY 1'), [EMPTY]), 'CHECKSIGVERIFY'),
  invalid('an empty key', leaf(asm('0 CHECKSIG NOT'), [EMPTY]), 'TAPSCRIPT_EMPTY_PUBKEY'),
  unrelayed('an unknown key type', leaf(asm(A.key, 'CHECKSIG'), [ONE]), 'DISCOURAGE_UPGRADABLE_PUBKEYTYPE'),
  invalid(
    'an unknown key type, unsigned',
    leaf(asm(A.key, 'CHECKSIG'), [EMPTY]),
    'EVAL_FALSE',
    'DISCOURAGE_UPGRADABLE_PUBKEYTYPE',
  ),
  invalid('OP_CHECKMULTISIG in a tapscript', leaf(asm('0 0 0 CHECKMULTISIG')), 'TAPSCRIPT_CHECKMULTISIG'),
  valid('OP_CHECKMULTISIG in a skipped branch', leaf(asm('1 NOTIF CHECKMULTISIG ENDIF 1'))),
  invalid('a tapscript condition of 2', leaf(asm('IF 1 ELSE 1 ENDIF'), [filled(1, 2)]), 'TAPSCRIPT_MINIMALIF'),
  invalid(
    'a tapscript condition of one zero byte',
    leaf(asm('IF 1 ELSE 1 ENDIF'), [filled(1, 0)]),
    'TAPSCRIPT_MINIMALIF',
  ),
  valid('the position of the last separator that ran', leaf(separated, [bip340(A, { codeSeparator: 2 })])),
  invalid('the position of a skipped separator', leaf(separated, [bip340(A, { codeSeparator: 5 })]), 'SCHNORR_SIG'),
  valid('a separator at position 0', leaf(asm('CODESEPARATOR', A.x, 'CHECKSIG'), [bip340(A, { codeSeparator: 0 })])),
  valid('eight signature checks in 350 bytes', eightChecks(350)),
  invalid('eight signature checks in 349 bytes', eightChecks(349), 'TAPSCRIPT_VALIDATION_WEIGHT'),
  valid('empty signatures, which cost no budget', leaf(asm(A.x, '2DUP CHECKSIG DROP '.repeat(30), 'NIP'), [EMPTY])),
  invalid(
    'unknown key types, which do cost budget',
    leaf(asm('1 1 CHECKSIGVERIFY '.repeat(9), '1')),
    'TAPSCRIPT_VALIDATION_WEIGHT',
    'DISCOURAGE_UPGRADABLE_PUBKEYTYPE',
  ),
  ...SUCCESS_OPCODES.map((opcode) =>
    unrelayed(`OP_SUCCESS${opcode}`, leaf(Uint8Array.of(0x6a, opcode)), 'DISCOURAGE_OP_SUCCESS'),
  ),
  unrelayed('OP_SUCCESS before a cut push', leaf(asm('0x50 0x4c')), 'DISCOURAGE_OP_SUCCESS'),
  invalid('OP_SUCCESS inside a cut push', leaf(asm('0x02 0x50')), 'BAD_OPCODE'),
  invalid('OP_SUCCESS as data', leaf(asm('0x01 0x50 RETURN')), 'OP_RETURN'),
  unrelayed('OP_SUCCESS with an oversized item', leaf(asm('0x50'), [filled(521)]), 'RELAY_WITNESS_ITEM_SIZE'),
  invalid('opcode 255', leaf(asm('1 0xff')), 'BAD_OPCODE'),
  invalid('OP_VERIF in a skipped branch', leaf(asm('0 IF VERIF ENDIF 1')), 'BAD_OPCODE'),
  unrelayed(
    'an unknown leaf version',
    leaf(asm('RETURN'), [filled(81)], { version: 0xc2 }),
    'DISCOURAGE_UPGRADABLE_TAPROOT_VERSION',
  ),
  invalid(
    'an unknown leaf version not committed to',
    leaf(asm('1'), [], { control: (bytes) => bytes.with(0, bytes[0] | 2) }),
    'WITNESS_PROGRAM_MISMATCH',
  ),
  valid('a tapscript over 10,000 bytes and 201 operations', leaf(scriptOfSize(20_000))),
  valid('a tapscript item of 80 bytes', leaf(dropping(1), [filled(80)])),
  unrelayed('a tapscript item of 520 bytes', leaf(dropping(1), [filled(520)]), 'RELAY_WITNESS_ITEM_SIZE'),
  invalid('a tapscript item of 521 bytes', leaf(dropping(1), [filled(521)]), 'PUSH_SIZE', 'RELAY_WITNESS_ITEM_SIZE'),
  valid('1,000 items for a tapscript', leaf(dropping(1000), times(1000, ONE))),
  invalid('1,001 items for a tapscript', leaf(dropping(1001), times(1001, ONE)), 'STACK_SIZE'),
  invalid('1,001 items with the alt stack', leaf(asm('TOALTSTACK DUP'), times(1000, ONE)), 'STACK_SIZE'),
  invalid('an empty tapscript', leaf(EMPTY), 'CLEANSTACK'),
  invalid('an open branch', leaf(asm('1 IF 1')), 'UNBALANCED_CONDITIONAL'),
];

export const SPEND_CASES = [...legacy, ...p2sh, ...segwit, ...timeLocks, ...keyPaths, ...scriptPaths];
