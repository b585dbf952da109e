import { choice, choose, flow, start } from 'knockon/flow';
import { createHost, manualClock, memoryStore, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Add, Score } from '../table';
import { Later, Log, beside, clubOf, presence, startHost, startMatch, until } from './club';

const Pick = choice('Pick');
const ask = flow('ask', function* () {
  yield* choose(Pick, { by: 'bob', options: [1] });
});
const asking = clubOf({ flows: [ask, Pick], setup: (ctx) => void start(ctx, ask()) });
const never = () => new Promise(() => {});

/** Puts many copies of the match "m" in the store, each due for this reason. */
async function copy(store, count, reason, record) {
  const [{ details }] = await store.list('club', { limit: 1 });
  const summary = { game: 'club', players: [], ended: reason === 'end', due: { time: 0, reason }, details };
  record ??= (await store.read('m')).records[0];
  for (let at = 0; at < count; at++) await store.replace(`copy${at}`, 0, record, summary);
}

/** A function whose calls wait until they are let go. */
function gated() {
  let letGo;
  const gate = new Promise((resolve) => (letGo = resolve));
  onTestFinished(letGo);
  return Object.assign(
    vi.fn(() => gate),
    { letGo },
  );
}

describe('onEnd is called', () => {
  test.each([
    ['has it', { onEnd() {} }],
    ['does not have it', {}],
  ])('when a lobby ends a match whose crashed host %s', async (_, options) => {
    const host = await startMatch(presence, options);
    await host.join('ann');
    host.crash();
    await beside(host).send('m', Add, { amount: 100 });
    const onEnd = vi.fn();
    await beside(host, { onEnd }).clock.advance(0);
    expect(onEnd).toHaveBeenCalledOnce();
  });

  test('while the players stay connected to a host that does not have it, and they are not disturbed', async () => {
    const host = await startMatch(presence, { store: sqliteStore(new Database(':memory:')) });
    const ann = await host.join('ann');
    await ann.send(Add, { amount: 100 });
    const onEnd = vi.fn();
    const other = beside(host, { onEnd });
    await other.clock.advance(0);
    await other.idle();
    for (let step = 0; step < 9; step++) for (const { clock } of [host, other]) await clock.advance(10_000);
    expect([onEnd.mock.calls.length, await host.stored(Log), ann.wire.opened]).toEqual([1, ['+ann'], 1]);
  });
});

describe('few matches are in memory at once', () => {
  test(
    'when many have ended and onEnd is slow, and each is reported in the end',
    { tags: 'long' },
    async () => {
      const old = await startMatch({ result: () => 'over' });
      await copy(old.store, 99, 'end');
      const onEnd = gated();
      const host = beside(old, { onEnd });
      await host.clock.advance(200_000);
      expect([onEnd.mock.calls.length, host.stats().matches]).toEqual([32, 32]);
      onEnd.letGo();
      await until(async () => (await host.store.due('club', 'end', 1)).length === 0);
      expect([onEnd.mock.calls.length, host.errors]).toEqual([100, []]);
    },
  );

  test('when timers end many and onEnd is slow', { tags: 'long' }, async () => {
    const old = await startMatch();
    await old.send('m', Later, { time: 1, amount: 100 });
    await copy(old.store, 99, 'timer');
    const onEnd = gated();
    const host = beside(old, { onEnd, wake: true });
    await host.clock.advance(1000);
    expect([(await host.list({ ended: true, limit: 100 })).length, host.stats().matches]).toEqual([100, 32]);
    onEnd.letGo();
    await until(() => onEnd.mock.calls.length === 100);
  });

  test('when many wait for a slow bot, and the others get their turn later', { tags: 'long' }, async () => {
    const bots = { easy: { decide: never } };
    const old = startHost(asking, { bots });
    await old.create('m', { players: ['bob'], bots: { bob: 'easy' } });
    await old.close();
    await copy(old.store, 99, 'bot');
    const host = beside(old, { bots });
    await host.clock.advance(0);
    expect(host.stats().matches).toBe(64);
    await host.clock.advance(30_000);
    await until(() => host.stats().matches === 100);
  });
});

test('bots and onEnd get their turn although there is always a timer due', async () => {
  const [inner, onEnd, decide] = [memoryStore(), vi.fn(), vi.fn(never)];
  const old = startHost(asking, { store: inner, bots: { easy: { decide: never } } });
  await old.create('m', { players: ['bob'], bots: { bob: 'easy' } });
  await old.create('over', { players: [] });
  await old.send('over', Add, { amount: 100 });
  await old.close();
  let count = 0;
  const due = async (game, reason, limit) =>
    reason === 'timer' ? [{ id: `ticking${count++}`, time: 0 }] : inner.due(game, reason, limit);
  const host = beside(old, { store: { ...inner, due }, wake: true, onEnd, bots: { easy: { decide } } });
  void host.clock.advance(0);
  void host.clock.advance(0);
  void host.clock.advance(0);
  await until(() => onEnd.mock.calls.length === 1 && decide.mock.calls.length === 1);
});

test('a match whose store call hangs does not hold up the timers of others', { tags: 'long' }, async () => {
  const old = await startMatch();
  await old.send('m', Later, { time: 0, amount: 1 });
  await copy(old.store, 40, 'timer');
  const { store } = old;
  const gate = gated();
  const read = async (id) => (id === 'm' && (await gate()), store.read(id));
  const host = beside(old, { store: { ...store, read }, wake: true });
  void host.clock.advance(0);
  await until(async () => (await old.stored(Score, 'copy39')) === 1);
  gate.letGo();
});

test('the rows that are read grow in step with the matches that cannot be opened', async () => {
  async function rowsRead(count) {
    const { store, game } = await startMatch();
    await copy(store, count, 'timer', '{');
    let [rows, errors] = [0, 0];
    const due = (...args) => store.due(...args).then((page) => ((rows += page.length), page));
    const clock = manualClock();
    const host = createHost(game, { store: { ...store, due }, clock, wake: true, onError: () => errors++ });
    await clock.advance(0);
    await host.close();
    expect(errors).toBe(count);
    return rows;
  }
  expect(await rowsRead(500)).toBeLessThan(4 * 500);
});

test('a store whose lists fail is reported once', async () => {
  const due = () => Promise.reject(new Error('away'));
  const host = startHost(clubOf(), { store: { ...memoryStore(), due }, wake: true, onEnd() {} });
  await host.clock.advance(0);
  expect(host.errors).toMatchObject([{ message: 'away' }]);
});
