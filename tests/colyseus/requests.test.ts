// The server runs in this process, so Vitest fails the run if a request causes an uncaught error.
import { Room, ServerError, matchMaker } from '@colyseus/core';
import fc from 'fast-check';
import { serve } from 'knockon/colyseus';
import { createHost, memoryStore } from 'knockon/server';
import { afterAll, expect, test } from 'vitest';
import { BAD_REQUESTS, UPGRADE, requestText, sendRaw } from './bad-requests';
import { authenticate, counter, join, push, quiet } from './counter';

const host = createHost(counter, { store: memoryStore() });
const routed = [];
const { server, url, close } = await serve(host, {
  port: 0,
  authenticate,
  colyseus: { logger: quiet, gracefullyShutdown: false },
  onRequest(request, _, next) {
    routed.push(request.url);
    request.url = request.url.replace(/^\/prefix/, '');
    next();
  },
});
const port = Number(new URL(url).port);
await host.create('m', { players: ['ann'] });
const ann = await join(url, 'm', 'ann');
afterAll(() => (ann.close(), close()));

const post = (target, body, headers = {}) =>
  sendRaw(port, requestText(`POST ${target}`, { 'Content-Type': 'application/json', ...headers }, body));

test.each(BAD_REQUESTS)('a request with $name gets $status', async ({ text, status }) => {
  expect(await sendRaw(port, text)).toBe(status);
});

test('health checks with no Host or no path are answered', async () => {
  expect(await sendRaw(port, 'GET /__healthcheck HTTP/1.0\r\n\r\n')).toBe(200);
  expect(await sendRaw(port, requestText('OPTIONS *'))).toBe(204);
});

test('matchmaking works behind two proxies', async () => {
  const headers = { 'X-Forwarded-Proto': 'https, http', Authorization: 'Bearer other.ann' };
  expect(await post('/matchmake/joinOrCreate/counter', '{"match":"m"}', headers)).toBe(525);
});

test('onRequest gets a request only if Colyseus would not take its path for matchmaking', async () => {
  routed.length = 0;
  for (const target of ['/matchmake\\join/g', '/a/../matchmake/join/g', '/matchmake/../page'])
    await post(target, '{}');
  expect(routed).toEqual(['/matchmake/../page']);
});

test('the size limit goes by the path that onRequest passes on, and not by the query', async () => {
  const body = JSON.stringify('x'.repeat(5000));
  expect(await post('/prefix/matchmake\\joinOrCreate/g', body)).toBe(413);
  expect(await post('/page?from=/matchmake/', body)).toBe(404);
});

test('a room of your own that refuses with a code that is no HTTP status does not end the server', async () => {
  class Strict extends Room {
    static onAuth() {
      throw new ServerError(4000, 'no');
    }
  }
  server.define('strict', Strict);
  expect(await post('/matchmake/joinOrCreate/strict', '{}')).toBeGreaterThanOrEqual(400);
});

test(
  'every one of 1,500 random request heads and upgrades is answered, and play goes on',
  { tags: 'long' },
  async () => {
    const [{ roomId }] = await matchMaker.query({ match: 'm' });
    const pieces = [
      ...'/\\:@?#%[]*.,;="= \t\x00\x7f\xe9\xff',
      ...['..', '%2e', '%00', '%ff', '//', '://', 'http', 'https', 'localhost', '::1', '99999', 'xn--', '0x'],
      ...[
        'matchmake',
        'joinOrCreate',
        'counter',
        '__proto__',
        'constructor',
        'sessionId=',
        'Bearer ',
        roomId,
      ],
    ];
    const noise = fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((parts) => parts.join(''));
    const starts = ['', '/', '*', 'http://', '/matchmake/', '/matchmake/joinById/', '/matchmake/reconnect/'];
    starts.push('/matchmake/joinOrCreate/counter?', '/a/', `/a/${roomId}?sessionId=`);
    const names = [
      'Host',
      'X-Forwarded-Proto',
      'X-Forwarded-For',
      'Origin',
      'Cookie',
      'Set-Cookie',
      'Expect',
    ];
    names.push('Authorization', 'Content-Type', 'Sec-WebSocket-Protocol', 'Sec-WebSocket-Extensions');
    names.push('Upgrade', '__proto__', 'constructor');
    const request = fc.record({
      method: fc.constantFrom('GET', 'POST', 'POST', 'POST', 'HEAD', 'OPTIONS', 'TRACE', 'CONNECT', 'PURGE'),
      start: fc.constantFrom(...starts),
      rest: noise,
      headers: fc.array(fc.tuple(fc.constantFrom(...names), noise), { maxLength: 3 }),
      body: fc.constantFrom('', '{}', 'null', '[]', '{"match":"m"}', '{"reconnectionToken":"__proto__"}'),
      upgrade: fc.boolean(),
    });
    const statuses = new Set();
    const changes = [];
    ann.onStatus((status) => changes.push(status));
    for (const { method, start, rest, headers, body, upgrade } of fc.sample(request, {
      seed: 11,
      numRuns: 1500,
    })) {
      const given = Object.fromEntries(headers);
      const text = upgrade
        ? requestText(`GET ${start}${rest}`, { ...UPGRADE, ...given })
        : requestText(`${method} ${start}${rest}`, { 'Content-Type': 'application/json', ...given }, body);
      const status = await sendRaw(port, text);
      expect(status, JSON.stringify(text)).toBeDefined();
      statuses.add(status);
    }
    expect([...statuses]).toEqual(expect.arrayContaining([101, 204, 400, 404, 405, 522, 525]));
    expect(await push(ann, 1)).toEqual({ ok: true });
    expect(changes).toEqual([]);
  },
);
