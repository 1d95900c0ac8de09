/** The rules of canonicalization, from scratch and with no thought of speed. Gives each counting txid its height, or null. */
export function referenceView(facts, inChain) {
  const txs = [...facts.txs.values()];
  const anchorOf = (tx) => facts.anchors.get(tx.txid)?.find(inChain);
  const sightingsOf = (tx) => facts.sightings.get(tx.txid) ?? {};
  const rankOf = (tx) => sightingsOf(tx).lastSeen ?? -1;
  const spendsOf = (tx) => (tx.isCoinbase ? [] : tx.inputs);
  const parentsOf = (tx) => spendsOf(tx).flatMap((input) => facts.txs.get(input.txid) ?? []);
  const familyOf = (tx) => [tx, ...parentsOf(tx).flatMap(familyOf)];
  const byTxid = (a, b) => (a.txid < b.txid ? -1 : 1);

  let counting = new Set();
  const claim = (tx, mayJoin) => {
    const joining = familyOf(tx).filter((member) => !counting.has(member));
    const all = new Set([...counting, ...joining]);
    const spent = [...all].flatMap((member) => [...new Set(spendsOf(member).map((input) => input.outpoint))]);
    if (joining.every(mayJoin) && new Set(spent).size === spent.length) counting = all;
  };

  for (const tx of txs.filter(anchorOf).sort((a, b) => anchorOf(a).height - anchorOf(b).height || byTxid(a, b))) {
    claim(tx, () => true);
  }
  const confirmed = [...counting];
  const vouchedFor = txs.filter((tx) => rankOf(tx) >= 0 || facts.anchors.has(tx.txid));
  for (const tx of vouchedFor.sort((a, b) => rankOf(b) - rankOf(a) || byTxid(a, b))) {
    claim(tx, (member) => !member.isCoinbase && (sightingsOf(member).lastEvicted ?? -2) < rankOf(tx));
  }

  const heightOf = (tx) =>
    anchorOf(tx)?.height ?? Math.min(...confirmed.filter((child) => parentsOf(child).includes(tx)).map(heightOf));
  return new Map([...counting].map((tx) => [tx.txid, confirmed.includes(tx) ? heightOf(tx) : null]));
}

/** The unspent outputs among `owned`, as `txid:vout state`, sorted. */
export function referenceCoins(facts, heights, owned, tipHeight) {
  const counting = [...heights.keys()].map((txid) => facts.txs.get(txid));
  const spent = new Set(counting.flatMap((tx) => tx.inputs.map((input) => input.outpoint)));
  const ours = new Set(owned.map(({ txid, vout }) => `${txid}:${vout}`));
  const isTrusted = (txid) =>
    heights.get(txid) !== null ||
    facts.txs.get(txid).inputs.every((input) => ours.has(input.outpoint) && isTrusted(input.txid));
  const stateOf = (txid) => {
    if (heights.get(txid) === null) return isTrusted(txid) ? 'trustedPending' : 'untrustedPending';
    return facts.txs.get(txid).isCoinbase && tipHeight < heights.get(txid) + 99 ? 'immature' : 'confirmed';
  };
  return owned
    .filter(({ txid, vout }) => heights.has(txid) && !spent.has(`${txid}:${vout}`))
    .map(({ txid, vout }) => `${txid}:${vout} ${stateOf(txid)}`)
    .sort();
}
