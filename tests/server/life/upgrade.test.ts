import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { memoryStore, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { expect, onTestFinished, test } from 'vitest';
import { beside, clubOf, startHost } from './club';
import { fixture, upgradeContract } from './upgrade-contract';

upgradeContract((format) => {
  const folder = mkdtempSync(join(tmpdir(), 'knockon-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  function open() {
    const database = new Database(join(folder, 'matches.db'));
    onTestFinished(() => database.close());
    return database;
  }
  open().exec(fixture(format));
  return () => sqliteStore(open());
});

test('a match that an older server creates later is listed within ten minutes, and a damaged one is reported', async () => {
  const store = memoryStore();
  const host = startHost(clubOf(), { store });
  expect(await host.list()).toEqual([]);
  const older = beside(host, {
    store: { ...store, replace: (id, version, text) => store.replace(id, version, text) },
  });
  await store.replace('damaged', 0, '{');
  await older.create('m', { players: ['ann'] });
  await host.clock.advance(600_000);
  expect([await host.list(), host.errors]).toMatchObject([[{ id: 'm' }], [{ code: 'bad-data' }]]);
});

test.each([{}, { ended: true }, { player: 'ann', ended: false }, { playerCount: 1, ended: false }])(
  'SQLite reads the page %j from an index, with no scan and no sort',
  async (options) => {
    const database = new Database(':memory:');
    const queries = [];
    const prepare = (sql) => (queries.push(sql), database.prepare(sql));
    await sqliteStore({ exec: (sql) => database.exec(sql), prepare }).list('game', { ...options, limit: 5 });
    const sql = queries.find((text) => text.includes('LIMIT'));
    const plan = database.prepare(`EXPLAIN QUERY PLAN ${sql}`).all(...sql.match(/\?/g).map(() => 1));
    expect(plan.filter(({ detail }) => !detail.startsWith('SEARCH'))).toEqual([]);
    expect(plan[0].detail).toContain(
      options.player ? 'player=?' : options.playerCount ? 'player_count=?' : 'game=?',
    );
  },
);
