import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect as connectSocket, createServer } from 'node:net';
import { Server } from '@colyseus/core';
import { WebSocketTransport } from '@colyseus/ws-transport';
import { resource } from 'knockon';
import { defineMatchRoom } from 'knockon/colyseus';
import { createHost, game, memoryStore, share } from 'knockon/server';
import { afterAll, beforeAll, test } from 'vitest';
import { authenticate, clientOf, join, quiet } from './counter';

const Text = resource('Text');
const rules = game({
  name: 'reader',
  setup: (ctx, _, text) => ctx.setResource(Text, text),
  systems: [],
  commands: [],
  shares: [share(Text)],
});
// Pieces end inside characters of every length. A decoder may drop U+FEFF at the start of one.
const TEXT = 'aé\ufeff\u{1F0A1}\ufeff'.repeat(40_000);
const host = createHost(rules, { store: memoryStore() });
let server;

// The view takes over three seconds. The transport allows a client one second to answer a ping, in place of six.
beforeAll(async () => {
  const transport = new WebSocketTransport({ pingInterval: 500 });
  server = new Server({ transport, greet: false, logger: quiet, gracefullyShutdown: false });
  await defineMatchRoom(server, host, { authenticate });
  await server.listen(0, '127.0.0.1');
});
afterAll(() => server.gracefullyShutdown(false).then(host.close));

/** A match behind a proxy that takes all that the server sends at once, and passes on 160 kB a second. */
async function start(onTestFinished) {
  const match = randomUUID();
  await host.create(match, { players: ['ann'], options: TEXT });
  const link = { match, budget: Infinity };
  const proxy = createServer((near) => {
    const far = connectSocket(server.transport.server.address().port, '127.0.0.1');
    let waiting = Buffer.alloc(0);
    far.on('data', (bytes) => (waiting = Buffer.concat([waiting, bytes]))).on('error', () => {});
    const pump = setInterval(() => {
      const bytes = waiting.subarray(0, Math.min(4000, link.budget));
      link.budget -= bytes.length;
      waiting = waiting.subarray(bytes.length);
      near.write(bytes);
    }, 25);
    const end = () => (clearInterval(pump), near.destroy(), far.destroy());
    far.on('close', end);
    near.on('error', end).on('close', end).pipe(far);
    onTestFinished(end);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  return Object.assign(link, { url: `http://127.0.0.1:${proxy.address().port}` });
}

/** Joins as the client of release 0.2.0 does. Gives the first message, or `undefined` if the server cuts it. */
async function firstMessage({ url, match }) {
  const room = await clientOf(url, `${match}.ann`).joinOrCreate('reader', { match });
  room.reconnection.enabled = false;
  room.sendBytes(0, Buffer.from(`${JSON.stringify({ type: 'hello', protocol: 1, session: 'a' })}\n`));
  return new Promise((resolve) => {
    room.onMessage(0, resolve);
    room.onLeave(() => resolve(undefined));
  });
}

test.concurrent(
  "a view arrives that takes longer than the transport's pings and the replica's timeout allow",
  { tags: 'long' },
  async (t) => {
    const { url, match } = await start(t.onTestFinished);
    const ann = await join(url, match, 'ann', { rules, timeout: 2000 });
    ann.close();
    t.expect(ann.resource(Text) === TEXT).toBe(true);
  },
);

test.concurrent('an older client gets such a view as one message', { tags: 'long' }, async (t) => {
  t.expect((await firstMessage(await start(t.onTestFinished)))?.includes(TEXT)).toBe(true);
});

test.concurrent(
  'a client whose link dies in the middle of a view is still dropped',
  { tags: 'long' },
  async (t) => {
    const link = Object.assign(await start(t.onTestFinished), { budget: 50_000 });
    t.expect([await firstMessage(link), link.budget]).toEqual([undefined, 0]);
  },
);
