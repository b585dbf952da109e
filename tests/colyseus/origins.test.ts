import { Room } from '@colyseus/core';
import { Client } from '@colyseus/sdk';
import { defineMatchRoom, serve } from 'knockon/colyseus';
import { createHost, game, memoryStore } from 'knockon/server';
import { afterAll, expect, test } from 'vitest';
import { UPGRADE, requestText, sendRaw } from './bad-requests';
import { counter, quiet } from './counter';

const [FRIEND, SECOND, OTHER] = ['friend', 'second', 'other'].map((name) => `https://${name}.example`);
const hostOf = (name) =>
  createHost(game({ name, systems: [], setup() {}, commands: [], shares: [] }), { store: memoryStore() });
const authenticate = ({ token, headers }) =>
  token === 'ann' || headers.get('cookie') === 'user=ann' ? { viewer: 'ann' } : undefined;
const showCookie = (request, response) => response.end(request.headers.cookie ?? 'none');

const host = createHost(counter, { store: memoryStore() });
const { server, url, close } = await serve(host, {
  port: 0,
  authenticate,
  origins: [FRIEND],
  colyseus: { logger: quiet, gracefullyShutdown: false, express: (app) => void app.get('/me', showCookie) },
  onRequest: (request, response, next) => (request.url === '/own' ? showCookie(request, response) : next()),
});
await defineMatchRoom(server, hostOf('second'), { authenticate, origins: [SECOND] });
await defineMatchRoom(server, hostOf('plain'), { authenticate });
afterAll(close);

async function isLetIn(name, headers) {
  const client = new Client(url, { headers: { cookie: 'user=ann', ...headers } });
  try {
    await (await client.joinOrCreate(name, { match: 'm' })).leave();
    return true;
  } catch (error) {
    if (error.code === 525) return false;
    throw error;
  }
}

test.each([
  ['no page', {}, true],
  ["the server's own page", { origin: url }, true],
  ['its own page behind TLS', { origin: url.replace('http', 'https') }, true],
  ['its own page behind a proxy that changes Host', { origin: OTHER, 'sec-fetch-site': 'same-origin' }, true],
  ['a listed origin', { origin: FRIEND, 'sec-fetch-site': 'cross-site' }, true],
  ['another origin', { origin: OTHER }, false],
  ['another origin on the same site', { origin: OTHER, 'sec-fetch-site': 'same-site' }, false],
  ['another port', { origin: 'http://127.0.0.1:1' }, false],
  ['a plain page, to a server behind TLS', { origin: url, 'x-forwarded-proto': 'https, http' }, false],
  ['an origin that only starts like a listed one', { origin: `${FRIEND}.other.example` }, false],
  ['a sandboxed page', { origin: 'null' }, false],
])('whether a cookie counts from %s (%j) is %s', async (_, headers, expected) => {
  expect(await isLetIn('counter', headers)).toBe(expected);
});

test('a token works from any origin, with the CORS headers that a browser needs for it', async () => {
  expect(await isLetIn('counter', { origin: OTHER, authorization: 'Bearer ann' })).toBe(true);
  for (const method of ['OPTIONS', 'POST']) {
    const { headers } = await fetch(`${url}/matchmake/joinOrCreate/counter`, {
      method,
      headers: { origin: OTHER },
    });
    expect(headers.get('access-control-allow-origin')).toBe(OTHER);
    expect(headers.get('access-control-allow-credentials')).toBe('true');
  }
});

test('each game added by defineMatchRoom goes by its own origins', async () => {
  const results = async (name) => {
    const all = [];
    for (const origin of [url, SECOND, FRIEND]) all.push(await isLetIn(name, { origin }));
    return all;
  };
  expect(await results('second')).toEqual([true, true, false]);
  expect(await results('plain')).toEqual([true, false, false]);
});

test("Colyseus's other routes get no cookies from other origins, and onRequest gets the request as it came", async () => {
  const seen = async (path, origin) =>
    (await fetch(url + path, { headers: { origin, cookie: 'user=ann' } })).text();
  expect([await seen('/me', FRIEND), await seen('/me', OTHER)]).toEqual(['user=ann', 'none']);
  expect(await seen('/own', OTHER)).toBe('user=ann');
});

test('a room of your own gets no cookies from the WebSocket of another origin', async () => {
  const cookies = [];
  class Lobby extends Room {
    onAuth(_client, _options, { headers }) {
      cookies.push(headers.get('cookie'));
      return false;
    }
  }
  server.define('lobby', Lobby);
  for (const Origin of [FRIEND, OTHER]) {
    const seat = await (await fetch(`${url}/matchmake/create/lobby`, { method: 'POST' })).json();
    const line = `GET /${seat.processId}/${seat.roomId}?sessionId=${seat.sessionId}`;
    await sendRaw(Number(new URL(url).port), requestText(line, { ...UPGRADE, Origin, Cookie: 'user=ann' }));
  }
  expect(cookies).toEqual(['user=ann', null]);
});

test.each(
  [FRIEND, [`${FRIEND}/`], ['friend.example'], ['*'], ['https://*.example'], ['null'], [1]].map((o) => [o]),
)('origins of %j, which no browser would match, are refused', async (origins) => {
  const refusal = { code: 'bad-argument', message: expect.stringContaining('origins') };
  await expect(serve(host, { authenticate, origins })).rejects.toMatchObject(refusal);
  await expect(defineMatchRoom(server, host, { authenticate, origins })).rejects.toMatchObject(refusal);
});
