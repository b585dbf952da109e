import { memoryStore, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { expect, onTestFinished, test, vi } from 'vitest';
import { finishedMatches } from '../match-stores/growth-contract';
import { Score } from '../table';
import { Later, clubOf, startHost, until } from './club';

const idsIn = async (host) => (await host.list({ ended: false })).map(({ id }) => id);

/** Creates a match whose timer scores 5 after a second. With `isOld`, it gets no summary, as in release 0.1.0. */
async function addMatch(store, id, isOld) {
  const { read, append, replace, remove } = store;
  const plain = {
    read,
    remove,
    append: (...args) => append(...args.slice(0, 3)),
    replace: (...args) => replace(...args.slice(0, 3)),
  };
  const host = startHost(clubOf(), { store: isOld ? plain : store });
  await host.create(id, { players: ['ann'] });
  await host.send(id, Later, { time: 1, amount: 5 });
  await host.close();
}

test.each(['unsummarized', 'summarize'])(
  'lists and timers do not wait for a store whose %s hangs',
  { tags: 'long' },
  async (method) => {
    const store = memoryStore();
    await addMatch(store, 'new');
    await addMatch(store, 'old', true);
    let release;
    const released = new Promise((resolve) => (release = resolve));
    const hanging = async (...args) => {
      if (args[0] !== 'new') await released;
      return store[method](...args);
    };
    const host = startHost(clubOf(), { store: { ...store, [method]: hanging }, wake: true });
    expect(await idsIn(host)).toEqual(['new']);
    await host.clock.advance(1000);
    expect(await host.stored(Score, 'new')).toBe(5);

    release();
    await until(async () => (await idsIn(host)).length === 2);
    await host.clock.advance(0);
    expect([await host.stored(Score, 'old'), host.errors]).toEqual([5, []]);
  },
);

test('lists and timers do not fail with the search, which is reported once and goes on when it can', async () => {
  const store = memoryStore();
  await addMatch(store, 'new');
  await addMatch(store, 'old', true);
  const unsummarized = vi.fn(() => Promise.reject(new Error('timeout')));
  const host = startHost(clubOf(), { store: { ...store, unsummarized }, wake: true });
  await host.clock.advance(1000);
  expect([await idsIn(host), await idsIn(host), await host.stored(Score, 'new')]).toEqual([
    ['new'],
    ['new'],
    5,
  ]);
  unsummarized.mockImplementation(store.unsummarized);
  await until(async () => (await idsIn(host)).length === 2);
  expect(host.errors).toMatchObject([{ message: 'timeout' }]);
});

test('an old match that cannot be read does not keep the others out of the index, and is tried again', async () => {
  const store = memoryStore();
  for (const id of ['a', 'b']) await addMatch(store, id, true);
  const read = vi.fn(store.read).mockRejectedValueOnce(new Error('timeout'));
  const host = startHost(clubOf(), { store: { ...store, read } });
  await until(async () => (await idsIn(host)).join() === 'b');
  await host.clock.advance(600_000);
  await until(async () => (await idsIn(host)).join() === 'a,b');
  expect(host.errors).toMatchObject([{ message: 'timeout' }]);
});

test('an old match behind thousands of finished ones is found, listed and woken', async () => {
  const database = new Database(':memory:');
  const store = sqliteStore(database);
  database.exec(finishedMatches({ game: 'club', from: 1, to: 3000, seat: (key) => key }));
  await addMatch(store, 'old', true);
  const host = startHost(clubOf(), { store, wake: true });
  await until(async () => (await idsIn(host)).join() === 'old');
  await host.clock.advance(1000);
  expect([await host.stored(Score, 'old'), host.errors]).toEqual([5, []]);
});

test('a store that gives its old matches only in pages is searched', async () => {
  const store = sqliteStore(new Database(':memory:'));
  await addMatch(store, 'old', true);
  const host = startHost(clubOf(), { store: { ...store, unsummarized: undefined } });
  expect(await idsIn(host)).toEqual(['old']);
});

test('a search of 600 pages that finds nothing is repeated after an hour, and not after ten minutes', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const unsummarizedAfter = vi.fn(async (after) => ({
    ids: [],
    last: after < 599 ? `${+after + 1}` : undefined,
  }));
  const host = startHost(clubOf(), { store: { ...memoryStore(), unsummarizedAfter } });
  const pagesRead = [];
  for (const minutes of [0, 10, 49, 1]) {
    await host.clock.advance(minutes * 60_000);
    await host.list();
    await vi.runAllTimersAsync();
    pagesRead.push(unsummarizedAfter.mock.calls.length);
  }
  expect(pagesRead).toEqual([600, 600, 600, 1200]);
});
