import type { TxNode } from './tx-node.ts';

/** A value for each whole transaction of one graph. An array by node id fills several times as fast as a Map. */
export class NodeMap<Value> {
  readonly #values: (Value | undefined)[] = [undefined];

  get(node: TxNode): Value | undefined {
    return node.id < this.#values.length ? this.#values[node.id] : undefined;
  }

  has(node: TxNode): boolean {
    return this.get(node) !== undefined;
  }

  set(node: TxNode, value: Value): void {
    // A gap would turn the array into a dictionary.
    while (this.#values.length <= node.id) this.#values.push(undefined);
    this.#values[node.id] = value;
  }

  delete(node: TxNode): void {
    if (node.id < this.#values.length) this.#values[node.id] = undefined;
  }
}
