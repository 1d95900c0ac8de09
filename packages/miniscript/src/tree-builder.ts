import { inferCosts, KEY_SIZES } from './cost.ts';
import { isNode, partSize, scriptParts } from './encode.ts';
import type { Fail } from './expression.ts';
import { type Fragment, type KeySlot, listNodes, type Node, type ScriptContext, type Term, type Tree } from './node.ts';
import { hasVerifyForm, OP_16 } from './opcodes.ts';
import { findMistyped, inferType, printType } from './type-rules.ts';

/**
 * What nodes relay in P2WSH; and in tapscript, what leaves room in a standard transaction for the largest
 * witness and control block, which is where Bitcoin Core draws the line.
 */
export const MAX_SCRIPT_SIZES: Readonly<Record<ScriptContext, number>> = { wsh: 3600, tap: 329_482 };

const MAX_LOCK = 0x7fff_ffff;
const MULTISIGS = { wsh: { fragment: 'multi', most: 20 }, tap: { fragment: 'multi_a', most: 999 } } as const;

export interface Arguments<Key> {
  readonly children?: readonly Node[];
  readonly keys?: readonly Key[];
  readonly value?: number;
  readonly hash?: Uint8Array;
}

export interface KeyedTree<Key> {
  readonly tree: Tree;
  readonly keys: readonly Key[];
}

/** Makes nodes from the leaves up, for the parser and the decoder, refusing any that breaks a rule. */
export class TreeBuilder<Key> {
  readonly context: ScriptContext;
  readonly fail: Fail;
  readonly #sizeOf: ((key: Key) => number) | undefined;
  readonly #keys: Key[] = [];
  #scriptSize = 0;
  #opCount = 0;

  constructor(context: ScriptContext, fail: Fail, sizeOf?: (key: Key) => number) {
    this.context = context;
    this.fail = fail;
    this.#sizeOf = sizeOf;
  }

  add(fragment: Fragment, position: number, { children = [], keys = [], value = 0, hash }: Arguments<Key> = {}): Node {
    const { context } = this;
    const slots = keys.map(
      (key): KeySlot => ({ index: this.#keys.push(key) - 1, size: this.#sizeOf?.(key) ?? KEY_SIZES[context] }),
    );
    const term: Term = { fragment, children, keys: slots, value, hash, position };
    this.#checkArguments(term);
    const parts = scriptParts(term);
    const last = parts.at(-1)!;
    const absorbsVerify = isNode(last) ? last.absorbsVerify : typeof last === 'number' && hasVerifyForm(last);
    if (fragment !== 'v' || !children[0]!.absorbsVerify) {
      for (const part of parts) {
        this.#scriptSize += partSize(part);
        if (typeof part === 'number' && part > OP_16) this.#opCount++;
      }
    }
    if (this.#scriptSize > MAX_SCRIPT_SIZES[context]) {
      throw this.fail(`a script of at most ${MAX_SCRIPT_SIZES[context]} bytes`, position);
    }
    const type = inferType(term, context);
    const costs = inferCosts(term, context);
    return { fragment, children, keys: slots, value, hash, position, type, costs, absorbsVerify };
  }

  /** Refuses a multisig of the other context or with too many keys; callers may ask before they read the keys. */
  checkMultisig(fragment: Fragment, keyCount: number, position: number): void {
    const { fragment: allowed, most } = MULTISIGS[this.context];
    if (fragment !== allowed) throw this.fail(`${allowed}, since ${this.context} has no ${fragment}`, position);
    if (keyCount > most) throw this.fail(`at most ${most} keys in ${fragment}, not ${keyCount}`, position);
  }

  finish(root: Node): KeyedTree<Key> {
    if (root.type.base !== 'B') throw this.fail(`type B at the top level, not ${printType(root.type)}`, root.position);
    // A script holds the branches of andor in the other order than its text.
    const keys: Key[] = [];
    for (const node of listNodes(root)) {
      for (const slot of node.keys) slot.index = keys.push(this.#keys[slot.index]!) - 1;
    }
    return { tree: { context: this.context, root, scriptSize: this.#scriptSize, opCount: this.#opCount }, keys };
  }

  #checkArguments(term: Term): void {
    const { fragment, children, keys, value, position } = term;
    const isMultisig = fragment === 'multi' || fragment === 'multi_a';
    const isLock = fragment === 'older' || fragment === 'after';
    if (isMultisig) this.checkMultisig(fragment, keys.length, position);
    const most = isLock ? MAX_LOCK : keys.length + children.length;
    if ((isLock || isMultisig || fragment === 'thresh') && !(value >= 1 && value <= most)) {
      throw this.fail(`a ${isLock ? 'lock' : 'threshold'} from 1 to ${most} in ${fragment}, not ${value}`, position);
    }
    const mistyped = findMistyped(term);
    if (!mistyped) return;
    const child = children[mistyped.index]!;
    const place =
      fragment.length === 1 ? `under ${fragment}:` : `as subexpression ${mistyped.index + 1} of ${fragment}`;
    throw this.fail(`type ${mistyped.needed} ${place} but found ${printType(child.type)}`, child.position);
  }
}
