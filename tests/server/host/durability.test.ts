import { readFileSync } from 'node:fs';
import { component, encodeValue, eventComponent, system } from 'knockon';
import { connect } from 'knockon/client';
import { createHost, game, memoryStore, share, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Add, Face, Owner, Score, rawClient, settle, table, toOwner } from '../table';

/** A store that passes each write to `store.intercept`, if that is set. */
function faultyStore() {
  const inner = memoryStore();
  const through =
    (method) =>
    (...args) => {
      store.written.push([method, args[2].length]);
      return store.intercept ? store.intercept(() => inner[method](...args)) : inner[method](...args);
    };
  const store = {
    ...inner,
    written: [],
    intercept: undefined,
    append: through('append'),
    replace: through('replace'),
  };
  return store;
}

test('a command is neither acknowledged nor shown until it is durable', async () => {
  const store = faultyStore();
  const at = await table({}, { store });
  const [ann, bob] = [await at.join('ann'), await at.join('bob')];
  let release;
  store.intercept = (write) => new Promise((resolve) => (release = () => resolve(write())));
  const outcome = ann.send(Add, { amount: 1 });
  const joining = at.join(null);
  await settle();
  expect([ann.wire.received.length, bob.wire.received.length]).toEqual([1, 1]);
  store.intercept = undefined;
  release();
  expect(await outcome).toEqual({ ok: true });
  expect([bob.resource(Score), (await joining).resource(Score)]).toEqual([1, 1]);
});

test('a command whose write fails did not happen', async () => {
  const store = faultyStore();
  const at = await table({}, { store });
  const [ann, bob] = [await at.join('ann'), await at.join('bob')];
  store.intercept = async () => {
    store.intercept = undefined;
    ann.close();
    throw new Error('disk full');
  };
  await expect(ann.send(Add, { amount: 5 })).rejects.toMatchObject({ code: 'client/closed' });
  await bob.send(Add, { amount: 1 });
  expect(bob.resource(Score)).toBe(1);
  expect(at.errors).toMatchObject([{ message: 'disk full' }]);
});

test.each([
  ['was lost', async () => {}],
  ['landed', (write) => write()],
  ['lands late', async (write, late) => void late.push(write)],
])('a command takes effect once if its write reports a failure and %s', async (_, fate) => {
  const store = faultyStore();
  const at = await table({}, { store });
  const ann = await at.join('ann');
  const late = [];
  store.intercept = async (write) => {
    store.intercept = undefined;
    await fate(write, late);
    throw new Error('timeout');
  };
  expect(await ann.send(Add, { amount: 1 })).toEqual({ ok: true });
  for (const write of late) expect(await write()).toBe(false);
  expect([ann.resource(Score), (await at.host.read('m')).resource(Score)]).toEqual([1, 1]);
});

test('of two hosts with one match, the one that lost it cannot write, and no command is lost', async () => {
  const at = await table();
  const ann = await at.join('ann');
  const rival = createHost(at.host.game, { store: at.store });
  const bob = await connect(rival.connection('m', 'bob'), { definitions: rival.game.shared });
  await bob.send(Add, { amount: 10 });
  await ann.send(Add, { amount: 1 });
  bob.close();
  expect(ann.resource(Score)).toBe(11);
  expect(at.errors).toMatchObject([{ code: 'server/lost-match' }]);
});

test('a host that has lost a match does not show a newcomer its stale copy', async () => {
  const at = await table();
  await at.join('ann');
  const rival = createHost(at.host.game, { store: at.store });
  const bob = await connect(rival.connection('m', 'bob'), { definitions: rival.game.shared });
  await bob.send(Add, { amount: 10 });
  bob.close();
  expect((await at.join(null)).resource(Score)).toBe(10);
});

/** Makes the next call of a store's method wait. Returns a function to let it go on. */
function hold(store, method) {
  const original = store[method];
  let release;
  const gate = new Promise((resolve) => (release = resolve));
  store[method] = (...args) => {
    store[method] = original;
    return gate.then(() => original(...args));
  };
  return release;
}

test.each([
  ['a create', 'replace', (at) => at.host.create('n', { players: ['ann'] })],
  ['a failing create', 'replace', (at) => at.host.create('m', { players: ['ann'] }).catch(() => {})],
  ['a read', 'read', (at) => at.host.read('m')],
  ['a join', 'append', (at) => rawClient(at.host.connection('m', 'bob'))],
  [
    'a command',
    'append',
    (_, ann) => ann.say({ type: 'command', id: 1, name: 'Add' }, encodeValue({ amount: 1 })),
  ],
])('closing a host waits for %s that is under way', async (_, method, start) => {
  const at = await table();
  const ann = await rawClient(at.host.connection('m', 'ann'));
  await settle();
  const release = hold(at.store, method);
  const call = start(at, ann);
  await settle();
  let closed = 0;
  const closing = [at.host.close(), at.host.close()].map((one) => one.then(() => closed++));
  await settle();
  expect(closed).toBe(0);
  release();
  await Promise.all([call, ...closing]);
});

test.each([
  ['a create', 'replace', (at) => void at.host.create('m', { players: ['ann'] }).catch(() => {})],
  ['a read', 'read', (at) => void at.host.read('m')],
  ['a join', 'read', (at) => rawClient(at.host.connection('m', 'bob'))],
  ['the first write of a join', 'replace', (at) => rawClient(at.host.connection('m', 'bob'))],
])('closing a host gives up on %s that hangs, and reports it', async (_, method, start) => {
  const at = await table();
  hold(at.store, method);
  await start(at);
  await settle();
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const closing = at.host.close();
  await vi.advanceTimersByTimeAsync(5000);
  await closing;
  expect(at.errors).toMatchObject([{ code: 'server/close-timeout' }]);
});

test('a closed host creates no match, and can still read one', async () => {
  const at = await table();
  await at.host.close();
  await expect(at.host.create('n', { players: ['ann'] })).rejects.toMatchObject({ code: 'server/closed' });
  expect(await at.host.read('n')).toBeUndefined();
  expect((await at.host.read('m')).resource(Score)).toBe(0);
});

test('a host that closes while it opens a match does not take it from the next host', async () => {
  const at = await table();
  const release = hold(at.store, 'read');
  await rawClient(at.host.connection('m', 'bob'));
  await settle();
  const restarted = at.restart();
  const ann = await at.join('ann');
  release();
  await restarted;
  await ann.send(Add, { amount: 1 });
  expect([at.errors, ann.wire.opened]).toEqual([[], 1]);
});

test('a command left on a channel that its client has replaced is not run', async () => {
  const at = await table();
  const old = await rawClient(at.host.connection('m', 'ann'), 'same');
  await rawClient(at.host.connection('m', 'ann'), 'same');
  old.say({ type: 'command', id: 1, name: 'Add' }, encodeValue({ amount: 1 }));
  await settle();
  expect([old.closed, (await at.host.read('m')).resource(Score)]).toEqual([true, 0]);
});

test('a match is recovered as it was, although the rules have changed', async () => {
  const at = await table();
  const ann = await at.join('ann');
  await ann.send(Add, { amount: 1 });
  const tenfold = system({
    name: 'tenfold',
    on: Add,
    run: ({ amount }, ctx) => ctx.setResource(Score, ctx.resource(Score) + 10 * amount),
  });
  await at.restart({ systems: [tenfold] });
  expect(ann.resource(Score)).toBe(1);
  await ann.send(Add, { amount: 1 });
  expect(ann.resource(Score)).toBe(11);
});

test('migrations run once, on the snapshot and on what was appended to it', async () => {
  const at = await table();
  const ann = await at.join('ann');
  await ann.send(Add, { amount: 2 });
  const newer = { migrations: { 2: (save) => save.resource('Score').reshape((score) => score * 100) } };
  await at.restart(newer);
  await ann.send(Add, { amount: 1 });
  await at.restart(newer);
  expect(ann.resource(Score)).toBe(201);
});

test('aliases and random numbers go on after a restart as they would have', async () => {
  async function play(restarts) {
    const at = await table({ shares: [share(Face)] }, { seed: 7 });
    const ann = await at.join('ann');
    for (let turn = 1; turn <= 4; turn++) {
      await at.act((ctx) => [ctx.spawn(Face(ctx.random.float())), turn === 2 && ctx.despawn(2)]);
      if (restarts) await at.restart();
    }
    return [...ann.query(Face)];
  }
  expect(await play(true)).toEqual(await play(false));
});

test(
  'a command writes what it changed, whatever the size of the match, with a snapshot now and then',
  { tags: 'long' },
  async () => {
    async function writes(entities, commands) {
      const store = faultyStore();
      const setup = (ctx) => Array.from({ length: entities }, (_, at) => ctx.spawn(Face(at)));
      const at = await table({ setup }, { store });
      const ann = await at.join('ann');
      store.written.length = 0;
      for (let sent = 0; sent < commands; sent++) await ann.send(Add, { amount: 1 });
      expect((await at.host.read('m')).resource(Score)).toBe(commands);
      return store.written;
    }
    const [small, [large]] = [await writes(1, 300), await writes(5000, 1)];
    expect(large[1]).toBeLessThan(small[0][1] + 20);
    const snapshots = small.filter(([method]) => method === 'replace').length;
    expect(snapshots).toBeGreaterThan(0);
    expect(snapshots).toBeLessThan(10);
  },
);

test('a command that would make the match impossible to open fails at once', async () => {
  const at = await table();
  expect(await at.act((ctx) => ctx.spawn(component('Unlisted')(1)))).toEqual({
    ok: false,
    reason: 'knockon:error',
  });
  expect(at.errors).toMatchObject([{ code: 'unknown-definition' }]);
  expect((await at.host.read('m')).size).toBe(0);
});

const Unlisted = component('Unlisted');
const Pushed = eventComponent('Pushed');
const extra = system({ name: 'extra', on: Add, run() {} });

test.each([
  ['a value', Unlisted, (ctx) => ctx.spawn(Face({ of: Unlisted }))],
  ['a timer', Unlisted, (ctx) => ctx.schedule({ time: 9 }, Add, { of: Unlisted })],
  ['a pushed event', Pushed, (ctx) => ctx.pushEvent(1, Pushed())],
  ['an added system', extra, (ctx) => ctx.addSystem(extra)],
])('%s may name only what the game lists, so the match still opens', async (_, named, move) => {
  // All else that the move writes has been stored before.
  const setup = (ctx) => {
    ctx.spawn(Face(0));
    ctx.schedule({ time: 9 }, Add);
    ctx.addSystem(extra);
    ctx.removeSystem(extra);
  };
  const [without, listing] = [await table({ setup }), await table({ setup, definitions: [named] })];
  expect(await without.act(move)).toEqual({ ok: false, reason: 'knockon:error' });
  expect(without.errors).toMatchObject([{ code: 'unknown-definition' }]);
  expect(await listing.act(move)).toEqual({ ok: true });
  for (const at of [without, listing]) expect((await at.host.read('m')).get(1, Face)).toBe(0);
});

test('a match cannot be created twice, opened by another game, or joined without a seat', async () => {
  const at = await table();
  await expect(at.host.create('m', { players: ['ann'] })).rejects.toMatchObject({
    code: 'server/match-exists',
  });
  await expect(at.host.create('a b', { players: ['ann'] })).rejects.toThrow(/letters, digits/);
  await expect(at.host.create('n', { players: ['ann', 'ann'] })).rejects.toThrow(/different names/);
  await expect(at.join('eve')).rejects.toMatchObject({ code: 'server/no-seat' });
  const other = createHost(game({ name: 'other', systems: [], setup() {}, commands: [], shares: [] }), {
    store: at.store,
  });
  await expect(other.read('m')).rejects.toMatchObject({ code: 'server/other-game' });
  for (const id of ['m', 'none'])
    await expect(connect(other.connection(id, 'ann'), { definitions: [] })).rejects.toMatchObject({
      code: 'server/no-match',
    });
  expect((await at.store.read('m')).version).toBe(1);
});

test("setup gets the players and the match's options, and can reject them", async () => {
  const at = await table({
    setup: (ctx, players, start = 0) =>
      start < 0 ? ctx.reject('no debts') : ctx.setResource(Score, start * players.length),
  });
  await at.host.create('n', { players: ['a', 'b'], options: 4 });
  expect((await at.host.read('n')).resource(Score)).toBe(8);
  await expect(at.host.create('o', { players: ['a'], options: -1 })).rejects.toThrow(/no debts/);
  expect(await at.host.read('o')).toBeUndefined();
});

test.each([
  ['{"knockon":"match-change","format":2}', 'newer-version'],
  ['{"knockon":"match-change","format":1}', 'bad-data'],
  ['{"knock', 'bad-data'],
])('a match with the record %s is reported and left as it is', async (record, code) => {
  const at = await table();
  await at.store.append('m', 1, record);
  await expect(at.join('ann')).rejects.toMatchObject({ code: 'client/unreachable' });
  expect(at.errors[0]).toMatchObject({ code });
  expect((await at.store.read('m')).version).toBe(2);
});

test('a store of format 1 opens, with its values, aliases, timers and receipts', async () => {
  const database = new Database(':memory:');
  database.exec(readFileSync(new URL('../../fixtures/match-store-1.sql', import.meta.url), 'utf8'));
  const at = await table({ shares: [share(Face, { to: toOwner })] }, { store: sqliteStore(database) });
  const raw = await rawClient(at.host.connection('old', 'ann'), 'fixture');
  raw.say({ type: 'command', id: 1, name: 'Add' }, encodeValue({ amount: 3 }));
  const ann = await connect(at.host.connection('old', 'ann'), { definitions: at.host.game.shared });
  expect(raw.headers.at(-1)).toMatchObject({ type: 'outcome', outcome: { ok: true } });
  expect([ann.resource(Score), ...ann.query(Face)]).toEqual([3, [2, new Map([['ace', -0]])]]);
  expect((await at.host.read('old')).query(Owner).size).toBe(2);
  await at.clock.advance(60_000);
  expect(ann.resource(Score)).toBe(103);
  ann.close();
});
