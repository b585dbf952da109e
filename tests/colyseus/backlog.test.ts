import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { Protocol, matchMaker } from '@colyseus/core';
import { globalEvent, resource, system } from 'knockon';
import { serve } from 'knockon/colyseus';
import { command, createHost, game, memoryStore, share } from 'knockon/server';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { z } from 'zod';
import { authenticate, join, quiet } from './counter';

const MEGABYTE = 2 ** 20;
const Text = resource('Text', { default: '' });
const Fill = globalEvent('Fill');
const rules = game({
  name: 'filler',
  systems: [
    system({
      name: 'fill',
      on: Fill,
      run: ({ text, count }, ctx) => ctx.setResource(Text, text.repeat(count)),
    }),
  ],
  setup() {},
  commands: [command(Fill, z.object({ text: z.string(), count: z.number() }))],
  shares: [share(Text)],
});
const host = createHost(rules, { store: memoryStore() });
const { url, close } = await serve(host, {
  port: 0,
  authenticate,
  maxMessagesPerSecond: 1000,
  colyseus: { logger: quiet, gracefullyShutdown: false },
});
afterAll(close);

const hello = `${JSON.stringify({ type: 'hello', protocol: 1, session: 'a' })}\n`;
const HELLO = Buffer.from([Protocol.ROOM_DATA_BYTES, 0, ...Buffer.from(hello)]);

/** A match with a player, and a spectator on a bare socket. `far` is the server's end of that socket. */
async function start() {
  const match = randomUUID();
  await host.create(match, { players: ['ann'] });
  const ann = await join(url, match, 'ann', { rules });
  const seat = await matchMaker.joinOrCreate('filler', { match }, { token: `${match}.fan` });
  const socket = new WebSocket(`${url}/${seat.processId}/${seat.roomId}?sessionId=${seat.sessionId}`);
  // Without reading, it says that it is alive.
  const pongs = setInterval(() => socket.pong(), 500);
  onTestFinished(() => (clearInterval(pongs), socket.terminate(), ann.close()));
  await once(
    socket.on('error', () => {}),
    'message',
  );
  return { ann, socket, far: matchMaker.getLocalRoomById(seat.roomId).clients.get(seat.sessionId).ref };
}

async function watchThenStopReading(socket) {
  socket.send(Uint8Array.of(Protocol.JOIN_ROOM));
  socket.send(HELLO);
  await once(socket, 'message');
  socket.pause();
}

test(
  'a client that never reads is dropped when 4 MB wait for it, and the others play on',
  { tags: 'long' },
  async () => {
    const { ann, socket, far } = await start();
    await watchThenStopReading(socket);
    let most = 0;
    for (let n = 100; n < 400 && far.readyState === WebSocket.OPEN; n++) {
      most = Math.max(most, far.bufferedAmount);
      expect(await ann.send(Fill, { text: `${n}.`, count: MEGABYTE / 16 })).toEqual({ ok: true });
    }
    expect(far.readyState).not.toBe(WebSocket.OPEN);
    expect(most / MEGABYTE).toBeGreaterThan(3.5);
    expect(most / MEGABYTE).toBeLessThan(5);
    expect(ann.status).toBe('connected');
  },
);

test(
  'a slow client is not dropped for one message that is larger than the limit',
  { tags: 'long' },
  async () => {
    const { ann, socket, far } = await start();
    await watchThenStopReading(socket);
    await ann.send(Fill, { text: 'a', count: 12 * MEGABYTE });
    await ann.send(Fill, { text: 'b', count: 1 });
    expect(far.bufferedAmount).toBeGreaterThan(4 * MEGABYTE);
    expect(far.readyState).toBe(WebSocket.OPEN);
  },
);

test('a client that sends pings and never reads the answers is dropped', async () => {
  const { socket, far } = await start();
  await watchThenStopReading(socket);
  const payload = Buffer.alloc(125);
  for (let batch = 0; batch < 400 && far.readyState === WebSocket.OPEN; batch++) {
    for (let ping = 0; ping < 1000; ping++) socket.ping(payload);
    await new Promise((resolve) => socket.ping(payload, true, () => setImmediate(resolve)));
  }
  expect(far.readyState).not.toBe(WebSocket.OPEN);
});

test('a client that asks for updates without confirming that it joined is dropped', async () => {
  const { socket } = await start();
  socket.send(HELLO);
  expect((await once(socket, 'close'))[0]).toBe(4002);
});
