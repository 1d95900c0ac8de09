// A watch-only deposit server. Any number of copies can share one database, and never hand out the same address.
// It has no login, so it listens on loopback for your own backend.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import pg from 'pg';
import { accountDescriptor, generateMnemonic, type Network, scriptToAddress, Wallet } from 'satchel-wallet';
import { EsploraSource } from 'satchel-wallet/esplora';
import { PostgresStore } from 'satchel-wallet/postgres';
import { TestChain } from 'satchel-wallet/testkit';

const CONFIRMATIONS = 3;
const { DATABASE_URL, DESCRIPTOR, ESPLORA_URL, NETWORK = 'regtest', PORT = '8080' } = process.env;
if (!DATABASE_URL || (ESPLORA_URL && !DESCRIPTOR)) {
  console.error('Set DATABASE_URL to a postgres:// URL. For a real chain, also ESPLORA_URL, DESCRIPTOR and NETWORK.');
  process.exit(2);
}

const network = NETWORK as Network;
const source = ESPLORA_URL ? new EsploraSource({ url: ESPLORA_URL }) : new TestChain();
const pool = new pg.Pool({ connectionString: DATABASE_URL });
const wallet = await Wallet.open({
  network,
  descriptor: DESCRIPTOR ?? accountDescriptor({ mnemonic: generateMnemonic(), network, type: 'bip84' }),
  // The in-process chain is new on each start, so its wallet must be too.
  store: new PostgresStore(pool, { wallet: DESCRIPTOR ? 'deposits' : `demo-${crypto.randomUUID()}` }),
});
await pool.query('CREATE TABLE IF NOT EXISTS deposit_addresses (address text PRIMARY KEY, customer text NOT NULL)');
wallet.on('error', (error) => console.error(String(error)));
await wallet.watch(source).ready;

async function newAddress(customer: string): Promise<object> {
  const { address } = await wallet.revealNextAddress();
  await pool.query('INSERT INTO deposit_addresses VALUES ($1, $2)', [address, customer]);
  if (source instanceof TestChain) {
    source.fund(address, 50_000n);
    source.mine(CONFIRMATIONS);
  }
  return { address };
}

/** From the history rather than from events, so that neither a restart nor a reorg can leave it wrong. */
async function depositsOf(customer: string): Promise<object> {
  const { rows } = await pool.query('SELECT address FROM deposit_addresses WHERE customer = $1', [customer]);
  const addresses = new Set<string | undefined>(rows.map(({ address }) => address));
  return wallet.transactions({ status: ['confirmed', 'pending'] }).flatMap(({ txid, tx, confirmations }) => {
    const isCredited = confirmations >= (tx.isCoinbase ? 100 : CONFIRMATIONS);
    return tx.outputs.flatMap(({ script, amount }, vout) =>
      addresses.has(scriptToAddress(script, network))
        ? [{ outpoint: `${txid}:${vout}`, sat: Number(amount), confirmations, isCredited }]
        : [],
    );
  });
}

const ROUTES = new Map([
  ['POST addresses', newAddress],
  ['GET deposits', depositsOf],
]);

const server = createServer(async ({ method, url = '' }, response) => {
  const reply = (status: number, body: object): void =>
    void response.writeHead(status, { 'content-type': 'application/json' }).end(`${JSON.stringify(body)}\n`);
  const [, customer, resource] = /^\/customers\/([\w-]{1,64})\/(\w+)$/.exec(url) ?? [];
  const route = ROUTES.get(`${method} ${resource}`);
  if (!route || !customer)
    return reply(404, { error: 'Try POST /customers/42/addresses or GET /customers/42/deposits' });
  try {
    reply(200, await route(customer));
  } catch (error) {
    console.error(String(error));
    reply(503, { error: 'Try again later' });
  }
});
server.listen(Number(PORT), '127.0.0.1', () => {
  const home = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  console.log(
    `Listening on ${home}\n  curl -X POST ${home}/customers/42/addresses\n  curl ${home}/customers/42/deposits`,
  );
  if (source instanceof TestChain) console.log('On the in-process chain, each new address is paid 50,000 sat.');
});
