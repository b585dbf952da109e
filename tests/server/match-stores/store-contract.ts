import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';

/** Every object that has one of the listed values under each key. */
export const combinations = (lists) =>
  Object.entries(lists).reduce(
    (all, [key, values]) => all.flatMap((one) => values.map((value) => ({ ...one, [key]: value }))),
    [{}],
  );

/** What every store must do. `open` gives a handle on one and the same store each time. */
export function storeContract(open) {
  async function created() {
    const [store, id] = [open(), randomUUID()];
    expect(await store.replace(id, 0, 'first')).toBe(true);
    return { store, id };
  }

  test('a match that was never written is absent, and cannot be appended to or replaced', async () => {
    const [store, id] = [open(), randomUUID()];
    const written = [
      await store.append(id, 0, 'x'),
      await store.append(id, 1, 'x'),
      await store.replace(id, 1, 'x'),
    ];
    expect(written).toEqual([false, false, false]);
    expect(await store.read(id)).toBeUndefined();
  });

  test('records come back in order, through another handle too', async () => {
    const { store, id } = await created();
    const records = Array.from({ length: 12 }, (_, at) => `record ${at}`);
    for (const [at, record] of records.entries()) expect(await store.append(id, at + 1, record)).toBe(true);
    expect(await open().read(id)).toEqual({ version: 13, records: ['first', ...records] });
  });

  test('a snapshot takes the place of all before it, and of nothing in another match', async () => {
    const [{ store, id }, other] = [await created(), await created()];
    await store.append(id, 1, 'change');
    expect(await store.replace(id, 2, 'snapshot')).toBe(true);
    await store.append(id, 3, 'after');
    expect(await store.read(id)).toEqual({ version: 4, records: ['snapshot', 'after'] });
    expect(await store.read(other.id)).toEqual({ version: 1, records: ['first'] });
  });

  test('a write at any other version changes nothing, even where a snapshot has freed that version', async () => {
    const { store, id } = await created();
    await store.append(id, 1, 'change');
    await store.replace(id, 2, 'snapshot');
    for (const version of [0, 1, 2, 4]) {
      expect(await store.append(id, version, 'stale')).toBe(false);
      expect(await store.replace(id, version, 'stale')).toBe(false);
    }
    expect(await store.read(id)).toEqual({ version: 3, records: ['snapshot'] });
  });

  test('of writers that race, exactly one wins each version', async () => {
    const [id, handles] = [randomUUID(), [open(), open(), open(), open()]];
    for (let version = 0; version < 8; version++) {
      const write = (store, at) =>
        store[version === 0 || (at + version) % 2 ? 'replace' : 'append'](id, version, `${at}`);
      const won = await Promise.all(handles.map(write));
      expect(won.filter(Boolean)).toHaveLength(1);
      expect((await handles[0].read(id)).records.at(-1)).toBe(`${won.indexOf(true)}`);
    }
  });

  test('the past is kept with each write that takes effect, outlives snapshots, and is read in pages', async () => {
    const [store, id, other] = [open(), randomUUID(), randomUUID()];
    const summary = { game: randomUUID(), players: ['ann'], ended: false, details: '' };
    const text = 'two lines\n"é😀\\u0000';
    await store.replace(id, 0, 'x', summary, 'one');
    await store.replace(other, 0, 'x', undefined, 'other');
    await store.append(id, 1, 'x');
    await store.append(id, 2, 'x', undefined, text);
    await store.replace(id, 3, 'x');
    await store.replace(id, 4, 'x', undefined, 'five');
    await store.append(id, 5, 'x', summary, 'six');
    for (const version of [0, 1, 7]) {
      expect(await store.append(id, version, 'x', undefined, 'stale')).toBe(false);
      expect(await store.replace(id, version, 'x', summary, 'stale')).toBe(false);
    }
    expect(await open().readPast(id, 0, 2)).toEqual([
      { version: 1, text: 'one' },
      { version: 3, text },
    ]);
    expect(await store.readPast(id, 3, 9)).toEqual([
      { version: 5, text: 'five' },
      { version: 6, text: 'six' },
    ]);
    expect(await store.readPast(id, 6, 9)).toEqual([]);
  });

  test('removing a match deletes its past, also through a handle that never used one', async () => {
    const [store, id, other] = [open(), randomUUID(), randomUUID()];
    for (const one of [id, other]) await store.replace(one, 0, 'x', undefined, 'past');
    await open().remove(id);
    expect(await store.readPast(id, 0, 9)).toEqual([]);
    expect(await store.readPast(other, 0, 9)).toHaveLength(1);
  });

  test('text comes back exactly', async () => {
    const { store, id } = await created();
    const text = JSON.stringify({
      z: "'); DROP TABLE knockon_records; -- $1 ?",
      a: '\0\ud800\u{1F0A1}é',
      long: 'x'.repeat(1e6),
    });
    await store.append(id, 1, text);
    expect((await store.read(id)).records[1] === text).toBe(true);
  });

  test('a removed match is gone, and its owner can write no more', async () => {
    const { store, id } = await created();
    await store.remove(id);
    await store.remove(id);
    expect([await store.append(id, 1, 'x'), await store.read(id)]).toEqual([false, undefined]);
  });

  /** Matches of a game of their own, whose ids share a prefix. */
  function summaries() {
    const [store, game] = [open(), randomUUID()];
    const summary = (players, more) => ({
      game,
      players,
      ended: false,
      details: `${players.length}`,
      ...more,
    });
    const id = (name) => `${game}${name}`;
    const names = (rows) => rows.map((row) => row.id.slice(game.length)).join('');
    const list = async (options) => names(await store.list(game, { limit: 10, ...options }));
    return { store, game, summary, id, names, list };
  }

  test('matches are listed in pages, by player, by end and by the number of players', async () => {
    const { store, summary, id, list } = summaries();
    const odd = `\0'"\ud800${Array.from({ length: 300 }, () => randomUUID())}`;
    await store.replace(id('b'), 0, 'x', summary(['ann', 'bob'], { ended: true }));
    await store.replace(id('a'), 0, 'x', summary(['ann']));
    await store.replace(id('_'), 0, 'x', summary([]));
    await store.replace(id('C'), 0, 'x', summary([odd, 'ann']));
    await store.replace(id('d'), 0, 'x', summary(['ann'], { game: randomUUID() }));
    expect([await list(), await list({ limit: 2 }), await list({ after: id('_') })]).toEqual([
      'C_ab',
      'C_',
      'ab',
    ]);
    expect([
      await list({ player: 'ann' }),
      await list({ player: odd }),
      await list({ player: 'an' }),
    ]).toEqual(['Cab', 'C', '']);
    expect([await list({ ended: true }), await list({ playerCount: 2, ended: false })]).toEqual(['b', 'C']);
    expect(await list({ player: 'ann', ended: false, after: id('C') })).toBe('a');
  });

  test('pages of any size, with any options, give the same matches as filtering them all', async () => {
    const { store, game, summary, id } = summaries();
    const matches = Array.from({ length: 60 }, (_, at) => ({
      id: id(`${100 + at}`),
      players: ['ann', 'bob', 'cy'].filter((_, seat) => at % [2, 3, 17][seat] === 1),
      ended: at % 7 !== 0 && at < 55,
      game: at % 5 === 0 ? `${game}2` : game,
    }));
    await Promise.all(matches.map(({ id, ...more }) => store.replace(id, 0, 'x', summary([], more))));
    for (const options of combinations({
      player: [undefined, 'ann', 'cy'],
      ended: [undefined, false, true],
      playerCount: [undefined, 1, 2],
      limit: [1, 7],
    })) {
      const listed = [];
      for (let page; page?.length !== 0; listed.push(...page.map((row) => row.id)))
        page = await store.list(game, { ...options, after: listed.at(-1) });
      const expected = matches.filter(
        (match) =>
          match.game === game &&
          (options.player === undefined || match.players.includes(options.player)) &&
          match.ended === (options.ended ?? match.ended) &&
          match.players.length === (options.playerCount ?? match.players.length),
      );
      expect(listed, JSON.stringify(options)).toEqual(expected.map((match) => match.id));
    }
  });

  test('a summary changes with the write that gives it, and goes with its match', async () => {
    const { store, game, summary, id, list } = summaries();
    await store.replace(id('a'), 0, 'x', summary(['ann', 'bob']));
    await store.append(id('a'), 1, 'x', summary(['bob', 'cy', 'di']));
    await store.append(id('a'), 2, 'x');
    await store.append(id('a'), 1, 'stale', summary(['ann']));
    await store.replace(id('a'), 0, 'stale', summary(['ann']));
    expect(await store.list(game, { player: 'cy', limit: 1 })).toEqual([{ id: id('a'), details: '3' }]);
    expect([await list({ player: 'ann' }), await list({ player: 'bob' })]).toEqual(['', 'a']);
    expect(await store.versions([id('a'), id('none')])).toEqual(new Map([[id('a'), 3]]));
    await store.remove(id('a'));
    expect([await list(), await list({ player: 'bob' })]).toEqual(['', '']);
  });

  test('due matches come earliest first, for one reason', async () => {
    const { store, game, summary, id, names } = summaries();
    const due = (time, reason = 'timer') => summary([], { due: { time, reason } });
    await store.replace(id('a'), 0, 'x', due(2 ** 50));
    await store.replace(id('b'), 0, 'x', due(5));
    await store.replace(id('c'), 0, 'x', due(1, 'end'));
    expect(names(await store.due(game, 'timer', 1))).toBe('b');
    await store.append(id('b'), 1, 'x', summary([]));
    expect(await store.due(game, 'timer', 9)).toEqual([{ id: id('a'), time: 2 ** 50 }]);
  });

  test('a match whose snapshot was written with no summary can be given one', async () => {
    const { store, summary, id, list } = summaries();
    const lacksOne = async () => (await store.unsummarized()).includes(id('a'));
    await store.replace(id('a'), 0, 'x');
    expect([await store.summarize(id('a'), 2, summary(['ann'])), await lacksOne()]).toEqual([false, true]);
    expect([await store.summarize(id('a'), 1, summary(['ann'])), await lacksOne()]).toEqual([true, false]);
    expect([await store.append(id('a'), 1, 'x'), await lacksOne(), await list({ player: 'ann' })]).toEqual([
      true,
      false,
      'a',
    ]);
    await store.replace(id('a'), 2, 'x');
    expect(await lacksOne()).toBe(true);
  });
}
