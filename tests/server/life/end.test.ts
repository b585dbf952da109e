import { memoryStore } from 'knockon/server';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Add, Score } from '../table';
import { Later, Log, beside, clubOf, presence, startHost, startMatch, until } from './club';

const RESULT = new Map([['score', 100]]);

test('once a match has a result, commands and seats are refused and timers stop, but the server can still send', async () => {
  const onEnd = vi.fn();
  const host = await startMatch(presence, { onEnd, now: 7 });
  const ann = await host.join('ann');
  await host.send('m', Later, { time: 5, amount: 1000 });
  expect(await ann.send(Add, { amount: 100 })).toEqual({ ok: true });
  await host.clock.advance(60_000);
  for (const refused of [ann.send(Add, { amount: 1 }), host.seat('m', 'cy'), host.unseat('m', 'bob')])
    expect(await refused).toEqual({ ok: false, reason: 'knockon:ended' });
  await host.send('m', Add, { amount: 1 });
  expect(ann.resource(Score)).toBe(101);
  await host.close();

  const next = beside(host, { onEnd });
  await next.clock.advance(60_000);
  expect((await next.join('bob')).resource(Log)).toEqual(['+ann', '-ann', '+bob']);
  const info = { id: 'm', players: ['ann', 'bob'], bots: {}, started: 7, result: RESULT };
  expect([onEnd.mock.calls, await next.list({ ended: true })]).toEqual([[[info]], [info]]);
});

test('a catch-up stops at the timer that ends the match', async () => {
  const host = await startMatch();
  for (const time of [1, 2]) await host.send('m', Later, { time, amount: 100 });
  await host.clock.advance(9000);
  expect((await host.join('ann')).resource(Score)).toBe(100);
});

test('onEnd may call the host about the same match', async () => {
  const host = await startMatch({}, { onEnd: ({ id }) => host.send(id, Add, { amount: 1 }) });
  await host.send('m', Add, { amount: 100 });
  await host.idle();
  expect([await host.stored(Score), host.errors]).toEqual([101, []]);
});

test('a match that is over at its setup is reported too', async () => {
  const onEnd = vi.fn();
  const host = await startMatch({ result: () => null }, { onEnd });
  await host.idle();
  expect(onEnd.mock.calls).toMatchObject([[{ id: 'm', result: null }]]);
});

test.each([false, true])(
  'an onEnd that fails is called again until it works; connected: %s',
  async (connected) => {
    const onEnd = vi.fn().mockRejectedValueOnce(new Error('away')).mockRejectedValueOnce(new Error('away'));
    const host = await startMatch({}, { onEnd });
    if (connected) await host.join('ann');
    await host.send('m', Add, { amount: 100 });
    for (let step = 0; step < 30; step++) {
      await host.clock.advance(10_000);
      await new Promise(setImmediate);
    }
    expect([onEnd.mock.calls.length, host.errors.length]).toEqual([3, 2]);
  },
);

test('an onEnd that a crash cut short is called by the next host to start', async () => {
  const host = await startMatch({}, { onEnd: () => host.crash() });
  await host.send('m', Add, { amount: 100 });
  const onEnd = vi.fn();
  await beside(host, { onEnd }).clock.advance(0);
  expect(onEnd.mock.calls).toMatchObject([[{ result: RESULT }]]);
});

test(
  'a match that a host with no onEnd has ended is reported by one that has it',
  { tags: 'long' },
  async () => {
    const onEnd = vi.fn();
    const host = await startMatch({}, { onEnd });
    await host.clock.advance(0);
    await beside(host).send('m', Add, { amount: 100 });
    await until(() => onEnd.mock.calls.length === 1);
  },
);

test.each([
  ['throws', () => JSON.parse('')],
  ['is not plain data', () => () => {}],
])('a command after which the result %s does not happen', async (_, result) => {
  const host = await startMatch({ result: (world) => (world.resource(Score) > 0 ? result() : undefined) });
  expect(await (await host.join('ann')).send(Add, { amount: 1 })).toEqual({
    ok: false,
    reason: 'knockon:error',
  });
  expect([await host.stored(Score), host.errors.length]).toEqual([0, 1]);
});

test('with wake, a timer fires at its time although nobody is connected', async () => {
  const host = await startMatch({}, { wake: true });
  const ann = await host.join('ann');
  await host.send('m', Later, { time: 60, amount: 1 });
  ann.close();
  await host.idle();
  await host.clock.advance(59_999);
  expect(await host.stored(Score)).toBe(0);
  await host.clock.advance(1);
  expect([await host.stored(Score), host.stats().matches]).toEqual([1, 0]);
});

test('two waking hosts end many abandoned matches, each once', { tags: 'long' }, async () => {
  const host = startHost(clubOf());
  const ids = Array.from({ length: 40 }, (_, at) => `m${at}`);
  for (const id of ids) {
    await host.create(id, { players: ['ann'] });
    await host.send(id, Later, { time: 5, amount: 100 });
  }
  const ended = [];
  const wakers = [0, 1].map(() => beside(host, { wake: true, onEnd: ({ id }) => ended.push(id) }));
  await Promise.all(wakers.map(({ clock }) => clock.advance(5000)));
  await Promise.all(wakers.map(({ idle }) => idle()));
  expect([ended.sort(), wakers.flatMap(({ errors }) => errors)]).toEqual([ids.sort(), []]);
  expect((await host.list({ ended: true })).map(({ result }) => result)).toEqual(ids.map(() => RESULT));
});

test('a waking host leaves the timers of a live match to its own host', async () => {
  const host = await startMatch();
  const ann = await host.join('ann');
  await host.send('m', Later, { time: 5, amount: 1 });
  const waker = beside(host, { wake: true });
  for (const { clock } of [waker, host, waker]) await clock.advance(5000);
  expect([ann.resource(Score), waker.stats().commits]).toEqual([1, 0]);
});

test('a match that cannot be woken is tried once a minute, and holds up no other', async () => {
  const host = startHost(clubOf());
  for (const id of ['bad', 'good']) {
    await host.create(id, { players: [] });
    await host.send(id, Later, { time: 1, amount: 1 });
  }
  await host.store.append('bad', 2, '{');
  const waker = beside(host, { wake: true });
  await waker.clock.advance(59_000);
  expect([await host.stored(Score, 'good'), waker.errors]).toMatchObject([1, [{ code: 'bad-data' }]]);
  await waker.clock.advance(3000);
  expect(waker.errors).toHaveLength(2);
});

test('few commands change the summary in the store', async () => {
  const store = memoryStore();
  const append = vi.spyOn(store, 'append');
  const host = await startMatch(presence, { store, wake: true });
  const ann = await host.join('ann');
  for (let sent = 0; sent < 20; sent++)
    await Promise.all([ann.send(Add, { amount: 1 }), host.clock.advance(100)]);
  expect(append.mock.calls.map((call) => call[3])).toEqual(Array(20).fill(undefined));
});

test('a store with four methods plays a whole match, and a feature that needs more names the method', async () => {
  const { read, append, replace, remove } = memoryStore();
  const store = {
    read,
    remove,
    append: (id, at, text) => append(id, at, text),
    replace: (id, at, text) => replace(id, at, text),
  };
  const host = await startMatch({ ...presence, history: 2 }, { store });
  const ann = await host.join('ann');
  await beside(host).seat('m', 'cy');
  await (await host.join('cy')).send(Add, { amount: 100 });
  expect([await ann.send(Add, { amount: 1 }), ann.history().length]).toEqual([
    { ok: false, reason: 'knockon:ended' },
    1,
  ]);
  const missing = (method) =>
    expect.objectContaining({
      code: 'server/missing-method',
      message: expect.stringContaining(`"${method}"`),
    });
  await expect(host.list()).rejects.toEqual(missing('list'));
  for (const options of [{ wake: true }, { onEnd() {} }])
    expect(() => beside(host, options)).toThrow(missing('due'));
});

test('stats count the matches, connections and commits of this process, and time the store', async () => {
  const inner = memoryStore();
  let time = 0;
  const now = vi.spyOn(performance, 'now').mockImplementation(() => time);
  onTestFinished(() => now.mockRestore());
  const delays = [30, 10, 20];
  const append = (...args) => ((time += delays.shift()), inner.append(...args));
  const host = await startMatch({}, { store: { ...inner, append } });
  expect(host.stats()).toEqual({
    matches: 0,
    connections: 0,
    commits: 0,
    commitTime: { median: 0, p99: 0, max: 0 },
  });
  await host.join(null);
  const ann = await host.join('ann');
  for (const amount of [1, 2]) await ann.send(Add, { amount });
  expect(host.stats()).toEqual({
    matches: 1,
    connections: 2,
    commits: 4,
    commitTime: { median: 10, p99: 30, max: 30 },
  });
});
