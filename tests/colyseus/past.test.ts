import { colyseusConnection, serve } from 'knockon/colyseus';
import { createHost, memoryStore } from 'knockon/server';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { readPast } from '../server/past';
import { Push, authenticate, clientOf, counter, join, push, quiet } from './counter';

const host = createHost(counter, { store: memoryStore(), record: true });
const { url, close } = await serve(host, {
  port: 0,
  authenticate,
  colyseus: { logger: quiet, gracefullyShutdown: false },
});
afterAll(close);

const pastOf = (match, player) =>
  readPast(colyseusConnection(clientOf(url, `${match}.${player}`), { game: 'counter', match }));

test('a client reads its own past in pages, and the players of the match stay connected', async () => {
  await host.create('long', { players: ['ann', 'bob'] });
  for (const item of 'abc') await host.sendTo('long', 1, Push, { item: `é${item}`.repeat(60_000) });
  const bob = await join(url, 'long', 'bob', { retryDelay: () => expect.fail('It was disconnected.') });
  onTestFinished(() => bob.close());

  const past = await pastOf('long', 'ann');
  expect(past.pages).toHaveLength(2);
  expect(past).toEqual(await readPast(host.connection('long', 'ann')));
  expect((await pastOf('long', 'bob')).messages).toHaveLength(1);
  expect((await pastOf('long', 'cy')).refusal.code).toBe('server/no-seat');
  expect(await push(bob, 1)).toEqual({ ok: true });
});
