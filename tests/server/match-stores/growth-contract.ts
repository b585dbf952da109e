import { expect, test } from 'vitest';
import { combinations } from './store-contract';

/**
 * SQL for either database, which adds the finished matches numbered `from` to `to`. The player "bot" is in them all.
 * `seat` gives the SQL of what the table of seats holds for a key.
 */
export function finishedMatches({ game, from, to, seat, record = '{}', details = '{}' }) {
  const text = (value) => `'${value.replaceAll("'", "''")}'`;
  const insert = (table, values) => `WITH RECURSIVE numbers (n) AS
    (SELECT ${from} UNION ALL SELECT n + 1 FROM numbers WHERE n < ${to})
    INSERT INTO ${table} SELECT 'm' || (10000000 + n), ${values} FROM numbers;`;
  return [
    insert('knockon_matches', '1'),
    insert('knockon_records', `1, ${text(record)}`),
    insert('knockon_summaries', `1, ${text(game)}, 1, 2, 0, 'end', ${text(details)}`),
    insert('knockon_seats', seat(`'"bot"'`)),
    insert('knockon_seats', seat(`'"player' || n || '"'`)),
  ].join('\n');
}

/** `open` gives an empty SQL store, a way to `run` SQL on it, and a count of the `work` that its database has done. */
export function growthContract(open) {
  const summary = (players, more) => ({ game: 'g', players, ended: false, details: '', ...more });
  const lists = combinations({
    game: ['g', 'rare'],
    player: [undefined, 'bot', 'ann', 'nobody'],
    ended: [undefined, false, true],
    playerCount: [undefined, 1, 2],
    after: [undefined, 'm10000500'],
  });
  const calls = [
    ...lists.map(({ game, ...options }) => ['list', game, { ...options, limit: 50 }]),
    ...['timer', 'bot', 'end'].map((reason) => ['due', 'g', reason, 32]),
    ['unsummarizedAfter', ''],
    ['versions', ['m10000005', 'z1']],
    ['read', 'm10000005'],
    ['replace', 'new', 0, 'x', summary(['bot'])],
    ['append', 'new', 1, 'x', summary(['ann'])],
    ['replace', 'new', 2, 'x', summary(['bot', 'ann'])],
    ['summarize', 'new', 3, summary(['bot'])],
    ['remove', 'new'],
  ];

  test.each(['no', 'old', 'fresh'])(
    'with %s statistics, no call does more work among three times as many finished matches',
    { tags: 'long' },
    async (statistics) => {
      const { store, run, seat, work } = await open();
      // Ids that begin with a time put the matches in play after all the others.
      for (let at = 0; at < 300; at++) {
        const players = [['ann'], ['bot', 'ann'], ['bot']][at % 3];
        const more = { game: at % 10 === 0 ? 'rare' : 'g', due: { time: at, reason: 'timer' } };
        await store.replace(`z${at}`, 0, 'x', summary(players, more));
      }
      if (statistics === 'old') await run('ANALYZE');
      async function costsAfterAdding(from, to) {
        await run(finishedMatches({ game: 'g', from, to, seat }));
        if (statistics === 'fresh') await run('ANALYZE');
        const costs = [];
        for (const [method, ...args] of calls) {
          const before = await work();
          await store[method](...args);
          costs.push((await work()) - before);
        }
        return costs;
      }
      const [few, many] = [await costsAfterAdding(1, 2000), await costsAfterAdding(2001, 6000)];
      expect(Math.max(...few)).toBeGreaterThan(1000);
      const grown = calls.map((call, at) => [JSON.stringify(call), few[at], many[at]]);
      expect(grown.filter(([, before, after]) => after > 1.1 * before + 20)).toEqual([]);
    },
  );

  test('the matches with no summary are found on every page of a large store', async () => {
    const { store, run, seat } = await open();
    await store.replace('a', 0, 'x');
    await run(finishedMatches({ game: 'g', from: 1, to: 2999, seat }));
    const old = ['m10000999', 'm10001000', 'm10002999'];
    for (const id of old) await store.replace(id, 1, 'x');
    expect(await store.unsummarized()).toEqual(['a', ...old]);
  });
}
