import { readFileSync } from 'node:fs';
import { checksum, decodeValue, globalEvent, replay, resource, system } from 'knockon';
import { createDisplay, replayMatch } from 'knockon/client';
import { answer, choice, choose, flow, prompts, start } from 'knockon/flow';
import { createHost, createWorld, memoryStore, share, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { describe, expect, test, vi } from 'vitest';
import { expectReplays, readPast, seenOn } from '../past';
import { Add, Score, rawClient, settle } from '../table';
import { Hand, Later, Log, beside, clubOf, presence, startHost, startMatch, until } from './club';
import { Hour, Lantern, Lit, lanterns } from './lanterns';

const record = { record: true };
const pastOf = (host, viewer) => readPast(host.connection('m', viewer));
const typesOf = async (host, viewer) => (await pastOf(host, viewer)).messages.map(([type]) => type);
const add = (host, amount) => host.send('m', Add, { amount });
const withRules = (host, rules, options = record) =>
  startHost(clubOf(rules), { store: host.store, now: host.clock.now(), ...options });

describe('host.recording', () => {
  test('spans commands, timers, seats, presence, a crash and the writes of another host, all as calls', async () => {
    const first = await startMatch(presence, record);
    const ann = await first.join('ann');
    await ann.send(Add, { amount: 1 });
    await ann.send(Add, { amount: -1 });
    await ann.send(Add, { amount: 13 });
    await beside(first, record).send('m', Later, { time: 2, amount: 5 });
    await ann.send(Add, { amount: 2 });
    await first.clock.advance(3000);
    await first.seat('m', 'cy');
    first.crash();
    const second = beside(first, record);
    await (await second.join('cy')).send(Add, { amount: 100 });
    await second.send('m', Add, { amount: 1 });

    const { steps } = await expectReplays(second);
    expect(await second.stored(Score)).toBe(109);
    expect(steps.filter(({ changes }) => changes)).toEqual([]);
  });

  test('of a new match has its start and no step', async () => {
    expect((await expectReplays(await startMatch({}, record))).steps).toEqual([]);
  });

  test('keeps as its changes a transaction that names what the game does not list', async () => {
    const host = await startMatch({ systems: [], shares: [], commands: [] }, record);
    await host.send('m', globalEvent('Unlisted'));
    await host.seat('m', 'cy');
    expect((await expectReplays(host)).steps.map(({ calls }) => calls)).toEqual([undefined, undefined]);
  });

  test('spans options that were brought up to date for a player who joined', async () => {
    const Bid = choice('Bid');
    const bid = flow('bid', function* () {
      yield* choose(Bid, { by: 'ann', options: (world) => [Math.floor(world.elapsed)] });
    });
    const host = await startMatch({ flows: [bid, Bid], setup: (ctx) => start(ctx, bid()) }, record);
    await host.clock.advance(5000);
    const ann = await host.join('ann');
    expect(prompts(ann)[0].options).toEqual([5]);
    await expectReplays(host);
    await answer(ann, prompts(ann)[0], 5);
    await expectReplays(host);
  });

  test('has each of the writes of hosts that race, once', async () => {
    const host = await startMatch({}, record);
    const hosts = [host, beside(host, record), beside(host, record)];
    await Promise.all(hosts.flatMap((one) => [add(one, 1), add(one, 2)]));
    expect((await expectReplays(host)).steps).toHaveLength(6);
  });

  test('starts at a migration, both before and after the match is next written', async () => {
    const old = await startMatch({}, record);
    await add(old, 1);
    const host = withRules(old, {
      migrations: { 2() {} },
      afterMigration: (ctx) => ctx.setResource(Score, 50),
    });
    expect((await expectReplays(host)).steps).toHaveLength(0);
    await add(host, 1);
    expect((await expectReplays(host)).steps).toHaveLength(1);
    expect(await typesOf(host, 'ann')).toEqual(['view', 'update', 'view', 'update']);
  });

  test('diverges under rules that changed without a migration, and still replays under the old ones', async () => {
    const old = await startMatch({}, record);
    await add(old, 1);
    const double = system({ name: 'add', on: Add, run: (_, ctx) => ctx.setResource(Score, 2) });
    const host = withRules(old, { systems: [double] });
    const text = await host.recording('m');
    expect(() => replay(createWorld(host.game), text)).toThrow(expect.objectContaining({ code: 'diverged' }));
    const world = createWorld(old.game);
    replay(world, text);
    expect(checksum(world)).toBe(checksum(await old.read('m')));
  });

  test('is refused after a change by a host without record, and starts again at the next recorded write', async () => {
    const host = await startMatch({}, record);
    await add(host, 1);
    await add(beside(host), 2);
    await expect(host.recording('m')).rejects.toMatchObject({ code: 'server/no-past' });
    expect(await typesOf(host, 'ann')).toEqual(['view', 'update', 'view']);
    await add(host, 3);
    expect((await expectReplays(host)).steps).toHaveLength(1);
    expect(await typesOf(host, 'ann')).toEqual(['view', 'update', 'view', 'update']);
  });

  test('stays whole if a host without record only shows the match', async () => {
    const host = await startMatch({}, record);
    await add(host, 1);
    await beside(host).join(null);
    await add(host, 1);
    expect((await expectReplays(host)).steps).toHaveLength(2);
  });

  test('says what is wrong with the option, the store or the id', async () => {
    const plain = await startMatch();
    const host = beside(plain, record);
    await expect(plain.recording('m')).rejects.toThrow('record: true');
    await expect(host.recording('m')).rejects.toMatchObject({ code: 'server/no-past' });
    await expect(host.recording('other')).rejects.toMatchObject({ code: 'server/no-match' });
    expect(() => createHost(host.game, { store: memoryStore(), record: 'yes' })).toThrow('true or false');
    expect(() =>
      createHost(host.game, { store: { ...memoryStore(), readPast: undefined }, ...record }),
    ).toThrow(expect.objectContaining({ code: 'server/missing-method' }));
  });

  test.each([
    ['the last entry is lost', (rows) => rows.filter(({ version }) => version !== 3), 'bad-data'],
    ['an earlier entry is lost', (rows) => rows.filter(({ version }) => version !== 2), 'bad-data'],
    [
      'an entry is cut short',
      (rows) => rows.map((row) => ({ ...row, text: row.text.slice(0, 60) })),
      'bad-data',
    ],
    [
      'an entry is from a later release',
      (rows) => rows.map((row) => ({ ...row, text: row.text.replace('"format":1', '"format":2') })),
      'newer-version',
    ],
  ])('is refused if %s, and so is the past of a viewer', async (_, damage, code) => {
    const inner = memoryStore();
    const store = { ...inner, readPast: async (...args) => damage(await inner.readPast(...args)) };
    const host = await startMatch({}, { store, ...record });
    await add(host, 1);
    await add(host, 1);
    await expect(host.recording('m')).rejects.toMatchObject({ code });
    expect((await pastOf(host, 'ann')).refusal.code).toBe('server/no-past');
    expect(host.errors).toMatchObject([{ code }]);
  });

  test('costs a late command no more text than an early one, and is never read to play', async () => {
    const store = memoryStore();
    const readPast = vi.spyOn(store, 'readPast');
    const host = await startMatch({ result: () => undefined }, { store, ...record });
    const ann = await host.join('ann');
    for (let count = 0; count < 300; count++) await ann.send(Add, { amount: 1 });
    await add(beside(host, record), 1);
    expect(readPast).not.toHaveBeenCalled();
    const lengths = (await store.readPast('m', 1, 1000)).map(({ text }) => text.length);
    expect(Math.max(...lengths)).toBeLessThan(1.25 * lengths[0]);
    const { steps } = await expectReplays(host);
    expect(steps.filter((step) => step.checksum).length).toBeOneOf([2, 3, 4, 5]);
  });
});

describe("a viewer's past", () => {
  test('is what they were sent, whether or not they were connected', async () => {
    const play = async (viewers) => {
      const host = await startMatch({}, record);
      const replicas = await Promise.all(viewers.map((viewer) => host.join(viewer)));
      await host.send('m', Later, { time: 2, amount: 5 });
      await host.clock.advance(2000);
      await host.clock.advance(500);
      await host.seat('m', 'cy');
      await add(host, 100);
      return { host, replicas };
    };
    const [watched, unwatched] = [await play(['ann', 'bob', null]), await play([])];
    for (const { viewer, wire } of watched.replicas) {
      expect((await pastOf(watched.host, viewer)).messages).toEqual(seenOn(wire));
      expect((await pastOf(unwatched.host, viewer)).messages).toEqual(seenOn(wire));
    }
  });

  test('has only the times in which they had a seat', async () => {
    const host = await startMatch({}, record);
    await add(host, 1);
    expect((await pastOf(host, 'cy')).refusal.code).toBe('server/no-seat');
    const seen = [];
    for (const amount of [2, 3]) {
      await host.seat('m', 'cy');
      const { wire } = await host.join('cy');
      await add(host, amount);
      await host.unseat('m', 'cy');
      await add(host, 10);
      seen.push(...seenOn(wire));
      expect((await pastOf(host, 'cy')).messages).toEqual(seen);
    }
  });

  test('does not join the match, or write to it', async () => {
    const host = await startMatch(presence, record);
    const before = await host.store.read('m');
    expect(await typesOf(host, 'ann')).toEqual(['view']);
    expect(host.stats()).toMatchObject({ matches: 0, connections: 0 });
    expect(await host.store.read('m')).toEqual(before);
  });

  test('goes on from a whole view once the shares have changed', async () => {
    const old = await startMatch({}, record);
    await add(old, 1);
    const host = withRules(old, { shares: [share(Score), share(Hand)] });
    await add(host, 1);
    const { messages } = await pastOf(host, 'ann');
    expect(messages.map(([type]) => type)).toEqual(['view', 'update', 'view', 'update']);
    expect(decodeValue(messages[2][2]).entities.size).toBe(2);
    expect((await expectReplays(host)).steps).toHaveLength(2);
  });

  test('is refused by a host without record, and for a match that has none', async () => {
    const plain = await startMatch();
    const host = beside(plain, record);
    expect((await pastOf(plain, 'ann')).refusal.code).toBe('server/no-past');
    expect((await pastOf(host, 'ann')).refusal.code).toBe('server/no-past');
    expect((await readPast(host.connection('other', null))).refusal.code).toBe('server/no-match');
    expect((await pastOf(withRules(host, { name: 'other' }), null)).refusal.code).toBe('server/no-match');
    expect(host.errors).toEqual([]);
  });

  const Text = resource('Text', { default: '' });
  const Whisper = globalEvent('Whisper');
  const Write = globalEvent('Write');
  const wordy = {
    systems: [system({ name: 'write', on: Write, run: (text, ctx) => ctx.setResource(Text, text) })],
    shares: [share(Text), share(Log), share(Whisper, { to: ({ viewer }) => viewer === 'bob' })],
  };

  async function longMatch(whispers = 0, options = {}) {
    const host = await startMatch(wordy, { ...record, ...options });
    for (let at = 0; at < 5; at++) {
      for (let count = 0; count < whispers; count++) await host.send('m', Whisper, 'x'.repeat(9000));
      await host.send('m', Write, `${at}`.repeat(90_000));
    }
    return host;
  }

  test('comes in pages that do not depend on what others were sent', async () => {
    const [quiet, busy] = [await longMatch(), await longMatch(4)];
    const { pages, messages } = await pastOf(quiet, 'ann');
    expect([pages.length, messages.length]).toEqual([2, 6]);
    expect((await pastOf(busy, 'ann')).pages).toEqual(pages);
    expect((await pastOf(busy, 'bob')).messages).toHaveLength(26);
  });

  async function reader(host, viewer = 'ann') {
    const raw = await rawClient(host.connection('m', viewer), null);
    raw.say({ type: 'hello', protocol: 1, session: 'raw', past: true });
    await until(() => raw.closed || raw.headers.length > 0);
    return raw;
  }

  test.each([
    ['two pages at once', [{ type: 'more' }, { type: 'more' }]],
    ['a command', [{ type: 'command', id: 1, name: 'Add' }]],
    ['a second hello', [{ type: 'hello', protocol: 1, session: 'raw' }]],
  ])('is cut off for a client that sends %s', async (_, headers) => {
    const raw = await reader(await longMatch());
    for (const header of headers) raw.say(header);
    expect(raw.headers).toMatchObject([{ type: 'past' }, { code: 'server/bad-message' }]);
    expect(raw.closed).toBe(true);
  });

  test('has a limited number of readers, who are dropped if they are silent or the host closes', async () => {
    const host = await longMatch(0, { limits: { maxConnections: 1 } });
    const [first, second, bob] = [await reader(host), await reader(host), await reader(host, 'bob')];
    expect([first.closed, second.closed, bob.closed]).toEqual([false, true, false]);
    await host.clock.advance(30_000);
    expect(first.closed).toBe(true);
    await settle();
    const third = await reader(host);
    expect(third.closed).toBe(false);
    await host.close();
    expect([third.closed, (await reader(host)).closed]).toEqual([true, true]);
  });
});

test('a past of format 1 replays, is shown to each viewer, and goes on', async () => {
  const database = new Database(':memory:');
  database.exec(readFileSync(new URL('../../fixtures/match-past-1.sql', import.meta.url), 'utf8'));
  const host = startHost(lanterns, { store: sqliteStore(database), now: 70_000, ...record });
  const world = createWorld(lanterns);
  expect(replay(world, await host.recording('night')).length).toBe(6);
  expect(checksum(world)).toBe('22b1ec0f923a567dbef4d412ab7e7a74');

  async function watch(viewer) {
    const past = await replayMatch(host.connection('night', viewer), { definitions: lanterns.shared });
    return Array.from({ length: past.length + 1 }, (_, position) => {
      past.seek(position);
      const { replica } = past;
      return `${replica.query(Lantern).size} lanterns, hour ${replica.resource(Hour)}, at ${replica.elapsed}`;
    });
  }
  expect(await watch(null)).toEqual([
    '0 lanterns, hour 0, at 0',
    '1 lanterns, hour 0, at 1.5',
    '0 lanterns, hour 0, at 1.5',
    '1 lanterns, hour 0, at 3',
    '1 lanterns, hour 1, at 60',
    '2 lanterns, hour 1, at 64.5',
  ]);
  expect(await watch('cy')).toEqual(['2 lanterns, hour 1, at 63', '3 lanterns, hour 1, at 64.5']);

  const past = await replayMatch(host.connection('night', 'bob'), { definitions: lanterns.shared });
  const animate = vi.fn();
  const display = createDisplay(past.replica, { animate });
  past.seek(1);
  await until(() => display.query(Lantern).size === 3);
  expect(animate.mock.calls.map(([{ event }]) => event)).toEqual([Lit]);

  const ann = await host.join('ann', 'night');
  await answer(ann, prompts(ann)[0], prompts(ann)[0].options[0]);
  expect((await expectReplays(host, 'night')).steps).toHaveLength(7);
  expect((await watch(null)).at(-1)).toBe('3 lanterns, hour 1, at 70');
});

test('an undo is shown at the time when it was made', async () => {
  const host = await startMatch({ undo: true }, record);
  const ann = await host.join('ann');
  await ann.send(Add, { amount: 1 });
  await host.clock.advance(5000);
  expect(await ann.undo()).toEqual({ ok: true });
  expect((await pastOf(host, 'ann')).messages).toEqual(seenOn(ann.wire));
  expect((await expectReplays(host)).steps).toHaveLength(2);
});

test('an undo stores no more text in a long flow than in a short one, and replays', async () => {
  const Pick = choice('Pick');
  const loop = flow('loop', function* () {
    for (;;) yield* choose(Pick, { by: 'ann', options: [1, 2] });
  });
  const rules = { undo: true, flows: [loop, Pick], setup: (ctx) => start(ctx, loop()) };
  const host = await startMatch(rules, record);
  const ann = await host.join('ann');
  const lengths = [];
  for (const moves of [5, 300]) {
    for (let count = 0; count < moves; count++) await answer(ann, prompts(ann)[0], 1 + (count % 2));
    expect([await ann.undo(), await ann.undo()]).toEqual([{ ok: true }, { ok: true }]);
    lengths.push((await host.store.readPast('m', 0, 1000)).at(-1).text.length);
  }
  expect(lengths[1]).toBeLessThanOrEqual(lengths[0]);
  await answer(ann, prompts(ann)[0], 2);
  expect((await expectReplays(host)).format).toBe(3);
});
