import { once } from 'node:events';
import { createServer } from 'node:http';
import { matchMaker } from '@colyseus/core';
import { serve } from 'knockon/colyseus';
import { createHost, memoryStore } from 'knockon/server';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { reaches } from '../server/table';
import { authenticate, counter, join, push, quiet } from './counter';

const host = createHost(counter, { store: memoryStore() });
let admits = true;
const { url, close } = await serve(host, {
  port: 0,
  authenticate: (request) => (admits ? authenticate(request) : undefined),
  colyseus: { logger: quiet, gracefullyShutdown: false },
});
await host.create('m', { players: ['ann'] });
afterAll(close);

/** A proxy that cannot reach its server. */
async function brokenProxy(status, type, body) {
  const proxy = createServer((_, response) => {
    result.requests++;
    response.writeHead(status, { 'content-type': type, connection: 'close' }).end(body);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  const result = { url: `http://127.0.0.1:${proxy.address().port}`, requests: 0 };
  return result;
}

test.each([
  [520, 'text/html', '<h1>Web server is returning an unknown error</h1>'],
  [525, 'text/plain', 'error code: 525'],
  [520, 'application/json', '{"code":520,"error":"unknown error"}'],
  [525, 'application/json', '{"message":"SSL handshake failed"}'],
  [525, 'application/octet-stream', ''],
])("a proxy's %i in %s is tried again", async (...answer) => {
  const proxy = await brokenProxy(...answer);
  const ann = await join([proxy.url, url], 'm', 'ann', { retryDelay: () => 0 });
  onTestFinished(() => ann.close());
  expect([proxy.requests, await push(ann, 1)]).toEqual([1, { ok: true }]);
});

test('a replica that reconnects past a broken proxy is closed by a real refusal', async () => {
  const proxy = await brokenProxy(525, 'text/html', '');
  const ann = await join([url, proxy.url], 'm', 'ann', { retryDelay: () => 0 });
  const errors = [];
  ann.onStatus((_, error) => errors.push(error?.code));
  const closed = reaches(ann, 'closed');
  admits = false;
  await Promise.all([closed, ...matchMaker.disconnectAll()]);
  expect([proxy.requests, errors.at(-1)]).toEqual([1, 'colyseus/unauthorized']);
});
