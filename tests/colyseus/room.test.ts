import { randomUUID } from 'node:crypto';
import { matchMaker } from '@colyseus/core';
import { build } from 'esbuild';
import { serve } from 'knockon/colyseus';
import { createHost, memoryStore } from 'knockon/server';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { reaches } from '../server/table';
import { authenticate, clientOf, counter, itemsOf, join, push, quiet } from './counter';

const host = createHost(counter, { store: memoryStore(), onError() {} });
const { url, close } = await serve(host, {
  port: 0,
  authenticate,
  colyseus: { logger: quiet, gracefullyShutdown: false },
  onRequest(request, response, next) {
    if (request.url === '/throw') throw new Error('secret detail');
    return request.url === '/page' ? response.end('a page') : next();
  },
});
afterAll(close);

async function newMatch() {
  const match = randomUUID();
  await host.create(match, { players: ['ann', 'bob'] });
  return match;
}

async function sit(match, player) {
  const replica = await join(url, match, player);
  onTestFinished(() => replica.close());
  return replica;
}

test('a server listens on loopback, and will not start without authentication', async () => {
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  await expect(serve(host, { port: 0 })).rejects.toThrow(/authenticate/);
});

test('a port that is taken is an error, and the server that has it goes on', async () => {
  const port = Number(new URL(url).port);
  const printed = vi.spyOn(quiet, 'error');
  onTestFinished(() => printed.mockRestore());
  await expect(serve(host, { port, authenticate })).rejects.toMatchObject({ code: 'EADDRINUSE' });
  expect(printed).not.toHaveBeenCalled();
  expect(await push(await sit(await newMatch(), 'ann'), 1)).toEqual({ ok: true });
});

test('each client gets the seat that authenticate gives it, and values cross the wire exactly', async () => {
  const match = await newMatch();
  const [ann, bob, fan] = await Promise.all(['ann', 'bob', 'fan'].map((player) => sit(match, player)));
  const item = new Map([[new Set([-0]), '\u{1F0A1}'.repeat(200) + '漢'.repeat(400)]]);
  expect(await push(ann, item)).toEqual({ ok: true });
  expect(itemsOf(ann, 'ann')).toEqual([item]);
  expect([bob.viewer, bob.size, fan.viewer, fan.size]).toEqual(['bob', 1, null, 0]);
});

test.each([
  ['no token', ''],
  ["another match's token", 'other.ann'],
])('a client with %s is turned away, and no room is made', async (_, token) => {
  const match = await newMatch();
  await expect(join(url, match, 'ann', { token })).rejects.toMatchObject({ code: 'colyseus/unauthorized' });
  expect(await matchMaker.query({ match })).toEqual([]);
});

test('an authenticate that returns a bare name admits nobody, and the server says why', async () => {
  const printed = vi.spyOn(quiet, 'error');
  onTestFinished(() => printed.mockRestore());
  const joining = join(url, await newMatch(), 'ann', { token: 'name' });
  await expect(joining).rejects.toMatchObject({ code: 'colyseus/unauthorized' });
  expect(printed).toHaveBeenCalledWith(expect.stringContaining('must return { viewer }'));
});

test('a missing game, match or seat is an error that says which', async () => {
  const match = await newMatch();
  await expect(join(url, match, 'ann', { rules: { name: 'chess', shared: [] } })).rejects.toMatchObject({
    code: 'colyseus/no-game',
  });
  await expect(join(url, 'none', 'ann')).rejects.toMatchObject({ code: 'server/no-match' });
  await expect(join(url, match, 'eve')).rejects.toMatchObject({ code: 'server/no-seat' });
});

test('what authenticate, a system or a route throws stays on the server', async () => {
  const match = await newMatch();
  await expect(clientOf(url, 'throw').joinOrCreate('counter', { match })).rejects.toThrow(
    'Authentication is not available.',
  );
  expect(await push(await sit(match, 'ann'), 'throw')).toEqual({ ok: false, reason: 'knockon:error' });
  const response = await fetch(`${url}/throw`);
  expect([response.status, await response.text()]).toEqual([500, '']);
});

test("a seat in one match opens no other match's room, and nobody can make a second room for a match", async () => {
  const [mine, theirs] = [await newMatch(), await newMatch()];
  await sit(theirs, 'ann');
  const [{ roomId }] = await matchMaker.query({ match: theirs });
  const client = clientOf(url, `${mine}.ann`);
  await expect(client.joinById(roomId, { match: mine })).rejects.toMatchObject({ code: 525 });
  await expect(client.create('counter', { match: mine })).rejects.toMatchObject({ code: 525 });
  const unchecked = await matchMaker.joinById(roomId, { match: theirs });
  await expect(client.consumeSeatReservation(unchecked)).rejects.toThrow(/another match/);
});

test(
  'when a match comes to have two rooms, the older one sends its players to the newer',
  { tags: 'long' },
  async () => {
    const match = await newMatch();
    const ann = await sit(match, 'ann');
    const back = reaches(ann, 'connected');
    const { roomId } = await matchMaker.createRoom('counter', { match });
    await back;
    expect(await matchMaker.query({ match })).toMatchObject([{ roomId, clients: 1 }]);
  },
);

test.each([
  ['text that is no message', (room) => room.sendBytes(0, new Uint8Array([255, 0, 1]))],
  ['a message of an unknown type', (room) => room.send('cheat', {})],
  [
    'a frame that claims to be gigabytes long',
    (room) => room.connection.send(new Uint8Array([13, 0xdb, 255, 255, 255, 127])),
  ],
  ['an empty frame', (room) => room.connection.send(new Uint8Array())],
  ['an oversized message', (room) => room.sendBytes(0, new Uint8Array(5000))],
  ['messages too often', (room) => Array.from({ length: 500 }, () => room.ping(() => {}))],
])('a client that sends %s is dropped, and harms nobody', async (_, misbehave) => {
  const match = await newMatch();
  const others = [await sit(match, 'ann'), await sit(await newMatch(), 'ann')];
  const changes = [];
  for (const other of others) other.onStatus((status) => changes.push(status));
  const room = await clientOf(url, `${match}.bob`).joinOrCreate('counter', { match });
  room.onMessage(0, () => {});
  await new Promise((resolve) => (room.onLeave(resolve), misbehave(room)));
  for (const other of others) expect(await push(other, 1)).toEqual({ ok: true });
  expect(changes).toEqual([]);
});

test(
  'a replica that outruns the rate limit is slowed down, and loses nothing',
  { tags: 'long' },
  async () => {
    const ann = await sit(await newMatch(), 'ann');
    const items = Array.from({ length: 120 }, (_, at) => at);
    await Promise.all(items.map((item) => push(ann, item)));
    expect(itemsOf(ann, 'ann')).toEqual(items);
  },
);

test('an oversized matchmaking request is refused, and other requests reach the routes', async () => {
  const body = JSON.stringify({ match: 'x'.repeat(5000) });
  expect((await fetch(`${url}/matchmake/joinOrCreate/counter`, { method: 'POST', body })).status).toBe(413);
  expect(await (await fetch(`${url}/page`)).text()).toBe('a page');
  expect(await (await fetch(`${url}/__healthcheck`)).text()).toBe('OK');
});

test(
  'a game and its Colyseus connection bundle for a browser, with no server package',
  { tags: 'long' },
  async () => {
    const entryPoints = ['examples/duel/join.ts'];
    const { metafile } = await build({
      entryPoints,
      bundle: true,
      format: 'esm',
      platform: 'browser',
      write: false,
      metafile: true,
    });
    const inputs = Object.keys(metafile.inputs).join();
    expect(inputs).toContain('src/colyseus/connection.ts');
    expect(inputs).not.toMatch(/@colyseus\/(core|ws-transport)/);
  },
);
