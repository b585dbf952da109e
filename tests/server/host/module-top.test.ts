import { createHost, manualClock, memoryStore, postgresStore, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Later, clubOf, startHost } from '../life/club';
import { Score } from '../table';

/** Runs `make` as Cloudflare Workers run the top of a module: with no random bytes and no timers. */
function atModuleTop(make) {
  const forbidden = [
    ...['getRandomValues', 'randomUUID'].map((name) => vi.spyOn(crypto, name)),
    ...['setTimeout', 'setInterval', 'setImmediate'].map((name) => vi.spyOn(globalThis, name)),
  ];
  for (const spy of forbidden) {
    spy.mockImplementation(() => {
      throw new Error('Disallowed operation called within global scope.');
    });
  }
  try {
    return make();
  } finally {
    for (const spy of forbidden) spy.mockRestore();
  }
}

test.each([
  ['memoryStore', () => memoryStore()],
  ['sqliteStore', () => sqliteStore(new Database(':memory:'))],
  ['postgresStore', () => postgresStore({ query: async () => ({ rows: [], rowCount: 0 }) })],
])('a game and its host, with %s, can be made at the top of a module', async (_, open) => {
  const host = atModuleTop(() => createHost(clubOf(), { store: open(), wake: true, onEnd() {} }));
  onTestFinished(() => host.close());
  expect(await host.list()).toEqual([]);
});

test.each([
  ['read', (host) => host.read('other')],
  ['list', (host) => host.list()],
  ['send', (host) => host.send('other', Later, { time: 1, amount: 1 }).catch(() => {})],
  ['connection', (host) => host.connection('other', null).open({ send() {}, close() {} })],
])('a host from the top of a module starts waking matches at its first %s', async (_, use) => {
  const first = startHost(clubOf());
  await first.create('m', { players: ['ann'] });
  await first.send('m', Later, { time: 1, amount: 5 });
  await first.idle();
  const clock = manualClock();
  const host = atModuleTop(() => createHost(clubOf(), { store: first.store, clock, wake: true }));
  onTestFinished(() => host.close());
  await use(host);
  await clock.advance(1000);
  expect(await first.stored(Score)).toBe(5);
});
