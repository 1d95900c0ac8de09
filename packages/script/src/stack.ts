import { demand } from './rules.ts';
import { decodeNumber, encodeNumber } from './script-number.ts';

/** A script's stack. Items are shared and never changed. */
export class Stack {
  readonly items: Uint8Array[];
  readonly #minimalNumbers: boolean;

  constructor(items: readonly Uint8Array[], minimalNumbers: boolean) {
    this.items = [...items];
    this.#minimalNumbers = minimalNumbers;
  }

  /** Removes the top items and returns them, the deepest first. */
  take(count: number): Uint8Array[] {
    demand(this.items.length >= count, 'INVALID_STACK_OPERATION');
    return this.items.splice(this.items.length - count);
  }

  pop(): Uint8Array {
    return this.take(1)[0]!;
  }

  /** The item with `depth` others above it. */
  peek(depth = 0): Uint8Array {
    const item = this.items[this.items.length - 1 - depth];
    demand(item, 'INVALID_STACK_OPERATION');
    return item;
  }

  push(value: Uint8Array | number | boolean): void {
    this.items.push(typeof value === 'object' ? value : encodeNumber(Number(value)));
  }

  /** Reads an item as an operand. Results may be longer than operands, so the limit applies only here. */
  toNumber(item: Uint8Array, maxLength = 4): number {
    demand(item.length <= maxLength, 'SCRIPTNUM');
    const value = decodeNumber(item);
    demand(!this.#minimalNumbers || encodeNumber(value).length === item.length, 'SCRIPTNUM');
    return value;
  }

  takeNumbers(count: number): number[] {
    return this.take(count).map((item) => this.toNumber(item));
  }
}
