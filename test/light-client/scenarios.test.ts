import { LightClient } from 'satchel-wallet/light-client';
import { beforeEach } from 'vitest';
import { describeScenarios } from '../sources/scenarios.ts';
import { runs } from '../support/needs.ts';
import { addressOf, PATIENT } from './clients.ts';

/**
 * The scenarios compare a wallet with the node's, pending payments and all. So the test adds the node's mempool to
 * what the light client yields. Every block, reorg and broadcast goes over P2P.
 */
function connect(node, transport) {
  const client = new LightClient({ network: 'regtest', peers: [addressOf(node)], transport, ...PATIENT });
  const source = {
    async *sync(request) {
      yield* client.sync(request);
      const txids = await node.rpc('getrawmempool');
      const mempool = [];
      for (const txid of txids) mempool.push(request.transaction(txid) ?? (await node.transaction(txid)));
      yield { mempool, evicted: request.pending().filter((txid) => !txids.includes(txid)) };
    },
    broadcast: (tx) => client.broadcast(tx),
  };
  return { source, close: () => client.close() };
}

beforeEach(({ task, skip }) => {
  skip(/fees of incoming|refused broadcast/.test(task.name), 'peers give neither spent outputs nor refusals');
});

for (const transport of runs(['v2'], ['v1', 'v2'])) {
  // The node asks a peer that it trusts for a transaction at once, and any other after two seconds.
  const flags = ['-whitelist=noban@127.0.0.1'];
  describeScenarios(`light client over ${transport}`, (node) => connect(node, transport), { flags });
}
