// One server process, set up by its environment. It ends when the test that started it does.
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { defineMatchRoom, serve } from 'knockon/colyseus';
import { createLobby } from 'knockon/lobby';
import { createHost, game, postgresStore, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import pg from 'pg';
import { duel } from '../../examples/duel/game';
import { authenticate, counter } from '../colyseus/counter';
import * as guessing from '../lobby/guessing';
import { fuse } from './fuse';
import { redisClients } from './redis-clients';
import { counting, relay } from './relay';

process.on('disconnect', () => process.exit());
await Promise.all([once(process, 'message'), import('@colyseus/ws-transport')]);

const { PORT, SQLITE, POSTGRES, REDIS, REDIS_CLIENT = 'url', ENDS, FUSE, RECORD, SETUPS } = process.env;
const poolOptions = { connectionString: POSTGRES, connectionTimeoutMillis: 5000, query_timeout: 5000 };
const store = SQLITE
  ? sqliteStore(new Database(SQLITE))
  : postgresStore(new pg.Pool(poolOptions).on('error', () => {}));
const onError = (error) => process.send({ error: error.code ?? error.message });
const cluster = REDIS && { ...redisClients(REDIS_CLIENT, REDIS), publicAddress: `127.0.0.1:${PORT}` };
const fuses = FUSE && createHost(fuse, { store, onError, wake: true });

/** Serves a lobby, and notes each run of its game's `setup` in a file. */
function withLobby() {
  const setup = (ctx, players, given) => (
    appendFileSync(SETUPS, `${players}\n`),
    guessing.guessing.setup(ctx, players, given)
  );
  const host = createHost(game({ ...guessing.guessing, setup }), { store, onError, bots: guessing.bots });
  return { host, lobby: createLobby(host, { secret: guessing.SECRET, options: guessing.options }) };
}

const { host, lobby } = SETUPS
  ? withLobby()
  : { host: createHost(counter, { store, onError, record: !!RECORD }) };
const options = { authenticate, maxMessagesPerSecond: 1000 };
const { server, close } = await serve(host, {
  ...options,
  lobby,
  port: Number(PORT),
  colyseus: { ...cluster },
  async onRequest({ url }, response, next) {
    const query = new URL(url, 'http://host').searchParams.get('list');
    if (query) response.end(JSON.stringify(await fuses.list(JSON.parse(query))));
    else next();
  },
});
await defineMatchRoom(server, createHost(duel, { store, onError }), options);
if (ENDS) {
  // It is slow, so that a kill can cut it short.
  const onEnd = async ({ id }) => {
    appendFileSync(ENDS, `began ${id} at http://127.0.0.1:${PORT}\n`);
    await sleep(100);
    appendFileSync(ENDS, `finished ${id}\n`);
  };
  await defineMatchRoom(
    server,
    createHost(relay, { store, onError, onEnd, wake: true, bots: { counting } }),
    options,
  );
}
process.once('message', () => close().then(() => process.channel.unref()));
process.send({ ready: true });
