import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join as joinPath } from 'node:path';
import { Redis } from 'ioredis';
import { serve } from 'knockon/colyseus';
import { createHost, memoryStore } from 'knockon/server';
import { expect, onTestFinished, test } from 'vitest';
import { authenticate, counter, itemsOf, join, matchmake, push, quiet } from '../colyseus/counter';
import { freePort, openSqlite, startServer } from './cluster';
import { startProxy } from './proxy';
import { PLAYERS, until } from './pushing';
import { redisClients } from './redis-clients';

/** A Redis of the test's own, which may be a cluster of one node. */
async function startRedis(isCluster) {
  const [port, busPort] = [await freePort(), await freePort()];
  const cwd = mkdtempSync(joinPath(tmpdir(), 'knockon-'));
  const cluster = `--cluster-enabled yes --cluster-port ${busPort} --cluster-announce-ip 127.0.0.1`.split(
    ' ',
  );
  const args = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', ...(isCluster ? cluster : [])];
  const child = spawn('redis-server', args, { cwd, stdio: 'ignore' });
  const admin = new Redis(port, '127.0.0.1', { maxRetriesPerRequest: null }).on('error', () => {});
  onTestFinished(() => {
    admin.disconnect();
    child.kill('SIGKILL');
    rmSync(cwd, { recursive: true, force: true });
  });
  if (isCluster) {
    await admin.call('CLUSTER', 'ADDSLOTSRANGE', 0, 16383);
    await until(async () => (await admin.cluster('INFO')).includes('cluster_state:ok'));
  } else await admin.ping();
  return { admin, proxy: await startProxy(`redis://127.0.0.1:${port}`) };
}

/** A server with a match in which ann waits. `survives` takes it through one outage. */
async function start(kind) {
  const { admin, proxy } = await startRedis(kind === 'nodes' || kind === 'cluster');
  const { file, store } = openSqlite();
  const server = await startServer({ SQLITE: file, REDIS: proxy.url, REDIS_CLIENT: kind });
  const host = createHost(counter, { store });
  async function sit(match, player) {
    const replica = await join(server.url, match, player, { retryDelay: () => 200 });
    onTestFinished(() => replica.close());
    return replica;
  }
  async function sitAtNewMatch() {
    const match = randomUUID();
    await host.create(match, { players: PLAYERS });
    return Object.assign(await sit(match, 'ann'), { match });
  }
  const ann = await sitAtNewMatch();
  const changes = [];
  ann.onStatus((status) => changes.push(status));
  let alone = await sitAtNewMatch();

  async function survives(name, begin, end) {
    const label = `${kind}, ${name}`;
    const bob = await sit(ann.match, 'bob');
    await begin();
    // Each of these makes Colyseus write to Redis, and the second also closes a room.
    bob.close();
    alone.close();
    expect(await matchmake(server.url, randomUUID()), label).toBe(503);
    expect(await push(ann, name), label).toEqual({ ok: true });
    await end();
    await until(async () => (await matchmake(server.url, ann.match, 'nobody')) !== 503);
    alone = Object.assign(await sit(alone.match, 'ann'), { match: alone.match });
    expect([itemsOf(ann, 'ann').at(-1), changes, server.alive], label).toEqual([name, [], true]);
  }
  return { admin, proxy, server, ann, sit, survives };
}

const listingOf = async (admin, match) =>
  (await admin.hvals('roomcaches'))
    .map((text) => JSON.parse(text))
    .find(({ metadata }) => metadata.match === match);

// They run side by side, since most of the time is spent waiting.
test('a server with any kind of Redis client survives refusals, silence and loss, and closes during a silence', async () => {
  async function check(kind) {
    const { admin, proxy, server, ann, survives } = await start(kind);
    const require = (count) => () => admin.config('SET', 'min-replicas-to-write', count);
    await survives('no replicas', require(1), require(0));
    await survives('silent', proxy.silence, proxy.mend);
    await survives('gone', proxy.cut, proxy.mend);
    // Other processes reach this one and its room by these channels.
    const { processId, roomId } = await listingOf(admin, ann.match);
    expect(await admin.pubsub('CHANNELS'), kind).toEqual(
      expect.arrayContaining([`p:${processId}`, `$${roomId}`]),
    );
    proxy.silence();
    expect(await server.close(), kind).toBe(0);
  }
  await Promise.all(['url', 'options', 'instance', 'nodes', 'cluster'].map(check));
});

test('a server survives each kind of error that Redis gives, and a list of rooms that is out of date', async () => {
  const { admin, proxy, server, sit, ann, survives } = await start('url');
  const set = (name, value) => () => admin.config('SET', name, value);
  await survives('out of memory', set('maxmemory', 1), set('maxmemory', 0));
  const allow = (rule) => () => admin.acl('SETUSER', 'default', rule);
  await survives('no permission', allow('-hgetall'), allow('+hgetall'));
  await survives(
    'wrong type',
    () => admin.set('roomcaches', 'text'),
    () => admin.del('roomcaches'),
  );

  // A replica that takes over may have missed the removal of a room.
  const room = await listingOf(admin, ann.match);
  await admin.hset('roomcaches', 'closed', JSON.stringify({ ...room, roomId: 'closed' }));
  proxy.cut();
  await proxy.mend();
  await until(async () => (await admin.hexists('roomcaches', 'closed')) === 0);
  expect([(await sit(ann.match, 'bob')).status, server.errors]).toEqual(['connected', []]);
});

test('a call to the presence that is wrong in itself fails for its caller, and is not an outage', async () => {
  const { admin, proxy } = await startRedis(false);
  const colyseus = { ...redisClients('url', proxy.url), logger: quiet, gracefullyShutdown: false };
  const host = createHost(counter, { store: memoryStore() });
  const { url, close } = await serve(host, { port: 0, authenticate, colyseus });
  onTestFinished(close);
  await admin.set('mine', 'text');
  await expect(colyseus.presence.hget('mine', 'field')).rejects.toThrow('WRONGTYPE');
  await expect(colyseus.presence.publish('topic', 1n)).rejects.toThrow(TypeError);
  expect(await matchmake(url, 'm')).toBe(200);
});
