// One server process, set up by its environment. It ends when the test that started it does.
import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { RedisDriver } from '@colyseus/redis-driver';
import { RedisPresence } from '@colyseus/redis-presence';
import { defineMatchRoom, serve } from 'knockon/colyseus';
import { createHost, postgresStore, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import pg from 'pg';
import { duel } from '../../examples/duel/game';
import { authenticate, counter } from '../colyseus/counter';
import { counting, relay } from './relay';

const { PORT, SQLITE, POSTGRES, REDIS, ENDS } = process.env;
const store = SQLITE
  ? sqliteStore(new Database(SQLITE))
  : postgresStore(new pg.Pool({ connectionString: POSTGRES }).on('error', () => {}));
const onError = (error) => process.send({ error: error.code ?? error.message });
const cluster = REDIS && {
  presence: new RedisPresence(REDIS),
  driver: new RedisDriver(REDIS),
  publicAddress: `127.0.0.1:${PORT}`,
};

const options = { authenticate, maxMessagesPerSecond: 1000 };
const { server } = await serve(createHost(counter, { store, onError }), {
  ...options,
  port: Number(PORT),
  colyseus: { ...cluster },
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
process.on('disconnect', () => process.exit());
process.send({ ready: true });
