// Tapscripts can nest far deeper than the call stack allows, so every walk in this package goes through these two.

/** Computes a result for each node from its children's results, left to right. */
export function fold<Node, Result>(
  root: Node,
  childrenOf: (node: Node) => readonly Node[],
  combine: (node: Node, results: Result[]) => Result,
): Result {
  const pending = [{ node: root, children: childrenOf(root), results: [] as Result[] }];
  for (;;) {
    const { node, children, results } = pending.at(-1)!;
    if (results.length < children.length) {
      const child = children[results.length]!;
      pending.push({ node: child, children: childrenOf(child), results: [] });
      continue;
    }
    pending.pop();
    const result = combine(node, results);
    if (pending.length === 0) return result;
    pending.at(-1)!.results.push(result);
  }
}

/** Visits `root`, then whatever each visit returns, depth first and left to right. */
export function descend<Item>(root: Item, visit: (item: Item) => readonly Item[]): void {
  const pending = [root];
  while (pending.length > 0) {
    const next = visit(pending.pop()!);
    for (let i = next.length - 1; i >= 0; i--) pending.push(next[i]!);
  }
}
