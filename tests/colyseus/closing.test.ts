import { matchMaker } from '@colyseus/core';
import { serve } from 'knockon/colyseus';
import { createHost, memoryStore } from 'knockon/server';
import { expect, onTestFinished, test, vi } from 'vitest';
import { authenticate, counter, join, quiet } from './counter';

const start = (host) =>
  serve(host, { port: 0, authenticate, colyseus: { logger: quiet, gracefullyShutdown: false } });

test('a server closes without waiting for a seat that was reserved and never taken', async () => {
  const host = createHost(counter, { store: memoryStore() });
  await host.create('m', { players: ['ann', 'bob'] });
  const { url, close } = await start(host);
  const ann = await join(url, 'm', 'ann');
  onTestFinished(() => ann.close());
  const { roomId, sessionId } = await matchMaker.joinOrCreate('counter', { match: 'm' }, { token: 'm.bob' });
  // Now it never expires.
  clearTimeout(matchMaker.getLocalRoomById(roomId)._reservedSeatTimeouts[sessionId]);
  await close();
  await expect.poll(() => ann.status).toBe('reconnecting');
});

test('a server closes its host once, so that a store that hangs is waited for once', async () => {
  const host = createHost(counter, { store: memoryStore() });
  const closeHost = vi.spyOn(host, 'close');
  await (await start(host)).close();
  expect(closeHost).toHaveBeenCalledOnce();
});
