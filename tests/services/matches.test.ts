import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join as joinPath } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { World } from 'knockon';
import { createHost, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { expect, onTestFinished, test } from 'vitest';
import { duel } from '../../examples/duel/game';
import { playAtRandom } from '../../examples/duel/play-at-random';
import { Turn, Winner } from '../../examples/duel/state';
import { clientOf, counter, itemsOf, join, push } from '../colyseus/counter';
import { POSTGRES, openPostgres, startCluster, startServer, stopService } from './cluster';
import { startProxy } from './proxy';
import { PLAYERS, startPushing, until } from './pushing';

const KILLS = 20;

const dice = new World({ seed: 6 });
const aRandomMoment = () => sleep(dice.run((ctx) => ctx.random.int(0, 150)).value);

test('clients play whole duels across two server processes', async () => {
  const { servers, urls, serverOf } = await startCluster();
  const host = createHost(duel, { store: openPostgres() });
  const duels = [];
  const used = new Set();
  // Colyseus shares out rooms by counts that it reports about once a second.
  while (duels.length < 4 || (used.size < 2 && duels.length < 30)) {
    const match = randomUUID();
    await host.create(match, { players: PLAYERS });
    const seats = await Promise.all(
      PLAYERS.map((player, at) => join(urls[at], match, player, { rules: duel })),
    );
    onTestFinished(() => seats.forEach((seat) => seat.close()));
    used.add(await serverOf(match));
    duels.push({ match, seats });
  }
  expect(servers.every((server) => used.has(server))).toBe(true);

  await Promise.all(duels.flatMap(({ seats }) => seats.map((seat) => playAtRandom(seat))));
  for (const { match, seats } of duels) {
    const world = await host.read(match);
    expect(world.resource(Turn).number).toBeGreaterThan(4);
    for (const seat of seats) expect(seat.resource(Winner)).toBe(world.resource(Winner));
  }
});

test(`no acknowledged command is lost or applied twice in ${KILLS} kills of a server on SQLite`, async () => {
  const folder = mkdtempSync(joinPath(tmpdir(), 'knockon-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const SQLITE = joinPath(folder, 'matches.db');
  const server = await startServer({ SQLITE });
  // Opened only to create and to check, so that each new server has to recover the file by itself.
  const opened = async (use) => {
    const database = new Database(SQLITE);
    return use(createHost(counter, { store: sqliteStore(database) })).finally(() => database.close());
  };
  const host = {
    create: (...args) => opened((one) => one.create(...args)),
    read: (id) => opened((one) => one.read(id)),
  };
  const load = await startPushing(host, server.url, 2);
  for (let kill = 0; kill < KILLS; kill++) {
    await aRandomMoment();
    await server.kill();
    await server.start();
    await load.progress();
  }
  await load.expectEachOnce();
  for (const { drops } of load.seats) expect(drops).toBeGreaterThanOrEqual(KILLS);
}, 600_000);

test(`players move to the other process in ${KILLS} kills on PostgreSQL, with no command lost or applied twice`, async () => {
  // This shortens the waits for dead processes. To give up on a live one too soon must lose nothing either.
  const { urls, serverOf } = await startCluster({ COLYSEUS_PRESENCE_SHORT_TIMEOUT: '250' });
  const load = await startPushing(createHost(counter, { store: openPostgres() }), urls, 2);
  for (let kill = 0; kill < KILLS; kill++) {
    let victim;
    await until(async () => (victim = await serverOf(load.matches[kill % 2])));
    await aRandomMoment();
    await victim.kill();
    // It stays dead until play has gone on without it.
    await victim.start(load.progress());
  }
  await load.expectEachOnce();
  for (const { drops } of load.seats) expect(drops).toBeGreaterThanOrEqual(KILLS / 2);
}, 900_000);

test('while the database is away nothing is acknowledged, and when it is back play goes on', async () => {
  const proxy = await startProxy(POSTGRES);
  const server = await startServer({ POSTGRES: proxy.url });
  const load = await startPushing(createHost(counter, { store: openPostgres() }), server.url, 2);
  const counts = () => load.seats.map(({ acknowledged }) => acknowledged);
  for (let outage = 0; outage < 5; outage++) {
    await aRandomMoment();
    proxy.cut();
    await until(() => load.seats.every(({ replica }) => replica.status === 'reconnecting'));
    const during = counts();
    await sleep(700);
    expect(counts()).toEqual(during);
    await proxy.mend();
    await load.progress();
  }
  await load.expectEachOnce();
  expect(server.errors).toContain('ECONNREFUSED');
});

test('a cluster recovers by itself when Redis is away for many retries and PostgreSQL restarts', async () => {
  const { servers, urls } = await startCluster({ REDIS_CLIENT: 'options' });
  const host = createHost(counter, { store: openPostgres() });
  const load = await startPushing(host, urls, 2);
  const watch = async (url, match) => {
    const fan = await join(url, match, 'fan');
    onTestFinished(() => fan.close());
    return fan;
  };
  const leaver = await watch(urls, load.matches[0]);

  const startRedis = await stopService('redis');
  // These clients retry every 20 ms. By default, ioredis fails its waiting commands after 20 tries.
  const outage = sleep(2000);
  // Colyseus writes to Redis when someone leaves, and does not handle a failure of that write.
  leaver.close();
  await load.progress();
  for (const url of urls)
    expect((await fetch(`${url}/matchmake/joinOrCreate/counter`, { method: 'POST' })).status).toBe(503);

  const startPostgres = await stopService('postgres');
  await until(() => load.seats.every(({ replica }) => replica.status === 'reconnecting'));
  await startPostgres();
  await outage;
  expect(servers.map(({ alive }) => alive)).toEqual([true, true]);
  await startRedis();

  await load.progress();
  for (const url of urls) expect((await watch(url, load.matches[0])).status).toBe('connected');
  await load.expectEachOnce();
  expect(servers.map(({ alive }) => alive)).toEqual([true, true]);
});

/** A match in a cluster, with one player who waits. `owner` has its room. */
async function startWaiting() {
  const { servers, urls, serverOf } = await startCluster();
  const match = randomUUID();
  await createHost(counter, { store: openPostgres() }).create(match, { players: PLAYERS });
  const sit = async (at) => {
    const replica = await join(at, match, 'ann', { retryDelay: () => 1500 });
    onTestFinished(() => replica.close());
    return replica;
  };
  const waiting = await sit(urls);
  const owner = await serverOf(match);
  const other = servers.find((server) => server !== owner);
  return { waiting, sit, owner, other, listed: () => serverOf(match) };
}

test('when Redis comes back empty, a live room is listed again and keeps its players', async () => {
  const { waiting, sit, owner, other, listed } = await startWaiting();
  const changes = [];
  waiting.onStatus((status) => changes.push(status));
  const startRedis = await stopService('redis');
  await startRedis();
  await until(async () => (await listed()) === owner);
  await push(await sit(other.url), 1);
  await until(() => itemsOf(waiting, 'ann').length === 1);
  expect(changes).toEqual([]);
});

test('a process that gets back to Redis late sends its players to the room that was made meanwhile', async () => {
  const { waiting, sit, owner, other } = await startWaiting();
  await owner.whileSuspended(async () => {
    const startRedis = await stopService('redis');
    await startRedis();
    await push(await sit(other.url), 1);
  });
  await until(() => itemsOf(waiting, 'ann').length === 1);
});

test('a server that is told to stop while Redis is away does stop', async () => {
  const { owner } = await startWaiting();
  await stopService('redis');
  expect(await owner.stop()).toBe(0);
});

test('malformed, oversized and too-frequent messages harm no other match', async () => {
  const server = await startServer({ POSTGRES });
  const host = createHost(counter, { store: openPostgres() });
  const load = await startPushing(host, server.url, 1);
  const match = randomUUID();
  await host.create(match, { players: PLAYERS });
  const noise = () =>
    Uint8Array.from(dice.run((ctx) => Array.from({ length: 40 }, () => ctx.random.int(0, 255))).value);
  const faults = [
    (room) => room.sendBytes(0, noise()),
    (room) => room.connection.send(Uint8Array.of(13, ...noise())),
    (room) => room.sendBytes(0, new Uint8Array(1_000_000)),
    (room) => Array.from({ length: 10_000 }, () => room.ping(() => {})),
  ];
  for (const misbehave of [...faults, ...faults, ...faults]) {
    const room = await clientOf(server.url, `${match}.ann`).joinOrCreate('counter', { match });
    room.reconnection.enabled = false;
    room.onMessage(0, () => {});
    await new Promise((resolve) => (room.onLeave(resolve), misbehave(room)));
    await load.progress();
  }
  await load.expectEachOnce();
  expect([server.alive, server.errors, ...load.seats.map(({ drops }) => drops)]).toEqual([true, [], 0, 0]);
});
