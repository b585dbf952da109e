import { once } from 'node:events';
import { createServer } from 'node:net';
import { Redis } from 'ioredis';
import { createHost, manualClock, postgresStore } from 'knockon/server';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { counter, join, matchmake } from '../colyseus/counter';
import { finishedMatches } from '../server/match-stores/growth-contract';
import { POSTGRES, REDIS, postgresSeat, startCluster, stopService } from './cluster';
import { fuse } from './fuse';
import { startProxy } from './proxy';
import { startPushing, until } from './pushing';

const FINISHED = Number(process.env.KNOCKON_FINISHED_MATCHES ?? 5000);

/** Plays one match to its end, and copies it. */
async function addFinishedMatches(pool, store) {
  const clock = manualClock();
  const host = createHost(fuse, { store, clock, wake: true });
  await host.create('first', { players: ['bot', 'player'], options: 1 });
  await clock.advance(1000);
  await host.close();
  const [{ details }] = await store.list('fuse', { ended: true, limit: 1 });
  const [record] = (await store.read('first')).records;
  const copies = finishedMatches({
    game: 'fuse',
    from: 2,
    to: FINISHED,
    seat: postgresSeat,
    record,
    details,
  });
  // Checking the foreign keys would take most of the time.
  await pool.query(`SET LOCAL session_replication_role = replica; ${copies} ANALYZE`);
}

/** Makes Redis a replica of a server that never answers, as a primary is for a while after a failover. */
async function makeReadOnly() {
  const primary = createServer((socket) => socket.on('error', () => {}).resume()).listen(0, '127.0.0.1');
  await once(primary, 'listening');
  const admin = new Redis(REDIS);
  await admin.replicaof('127.0.0.1', primary.address().port);
  let ended;
  const end = () =>
    (ended ??= admin.replicaof('NO', 'ONE').finally(() => (admin.disconnect(), primary.close())));
  onTestFinished(end);
  return end;
}

test(
  `a cluster plays, lists and wakes among ${FINISHED} finished matches, with Redis read-only, silent and gone`,
  async () => {
    const pool = new pg.Pool({ connectionString: POSTGRES, max: 2 });
    onTestFinished(() => pool.end());
    const store = postgresStore(pool);
    await addFinishedMatches(pool, store);
    // This host wakes nothing. Its ids come after those of all the finished matches.
    const lobby = createHost(fuse, { store });
    await lobby.create('waiting', { players: ['bot'], options: 1e6 });
    const asRelease1 = { ...store, replace: (id, version, text) => store.replace(id, version, text) };
    await createHost(fuse, { store: asRelease1 }).create('z-old', { players: ['old'], options: 0.1 });

    const proxy = await startProxy(REDIS);
    const { servers, urls } = await startCluster({ REDIS: proxy.url, FUSE: 'yes' });
    const load = await startPushing(createHost(counter, { store }), urls, 1, 20);
    async function list(url, options) {
      const response = await fetch(`${url}/?list=${encodeURIComponent(JSON.stringify(options))}`);
      return (await response.json()).map(({ id }) => id).filter((id) => id !== 'z-old');
    }

    const outages = {
      'read-only': makeReadOnly,
      silent: () => (proxy.silence(), proxy.mend),
      gone: () => stopService('redis'),
    };
    let fan = await join(urls, load.matches[0], 'fan');
    onTestFinished(() => fan.close());
    for (const [name, begin] of Object.entries(outages)) {
      const end = await begin();
      fan.close();
      const statuses = await Promise.all(urls.map((url) => matchmake(url, 'new')));
      expect(statuses, name).toEqual([503, 503]);
      await load.progress();

      await lobby.create(`woken-${name}`, { players: ['bot', name], options: 0.1 });
      await until(async () => (await list(urls[0], { player: name, ended: true })).length === 1);
      for (const url of urls) {
        for (const options of [{ ended: false }, { playerCount: 1 }, { player: 'bot', ended: false }])
          expect(await list(url, options), name).toEqual(['waiting']);
        expect(await list(url, { player: 'bot', after: 'm10000002', limit: 1 })).toEqual(['m10000003']);
      }

      await end();
      for (const url of urls) await until(async () => (await matchmake(url, 'new', 'nobody')) !== 503);
      for (const url of urls) {
        fan.close();
        fan = await join(url, load.matches[0], 'fan');
      }
    }

    await load.expectEachOnce();
    expect(load.seats.map(({ drops }) => drops)).toEqual([0, 0]);
    const isOldOneOver = async () =>
      (await store.list('fuse', { player: 'old', ended: true, limit: 1 })).length;
    await expect.poll(isOldOneOver, { timeout: 60_000 + FINISHED / 2 }).toBe(1);
    expect(servers.flatMap(({ errors }) => errors)).toEqual([]);
    proxy.cut();
    expect(await Promise.all(servers.map((server) => server.stop()))).toEqual([0, 0]);
  },
  300_000 + 2 * FINISHED,
);
