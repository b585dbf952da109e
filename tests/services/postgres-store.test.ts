import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { postgresStore } from 'knockon/server';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { storeContract } from '../server/store-contract';
import { POSTGRES, openPostgres } from './cluster';

storeContract(openPostgres);

async function poolInNewSchema() {
  const schema = `s${randomUUID().slice(0, 8)}`;
  const pool = new pg.Pool({ connectionString: POSTGRES, options: `-c search_path=${schema}` });
  onTestFinished(() => pool.end());
  await pool.query(`CREATE SCHEMA ${schema}`);
  return pool;
}

test('servers that start together on an empty database all get their tables', async () => {
  const pool = await poolInNewSchema();
  const reads = Array.from({ length: 8 }, () => postgresStore(pool).read('none'));
  expect(await Promise.all(reads)).toEqual(Array(8).fill(undefined));
});

test('the rows of a format 1 store can be copied from SQLite as they are', async () => {
  const pool = await poolInNewSchema();
  const store = postgresStore(pool);
  await store.read('old');
  const dump = readFileSync(new URL('../fixtures/match-store-1.sql', import.meta.url), 'utf8');
  await pool.query(dump.slice(dump.indexOf('INSERT')));
  const { version, records } = await store.read('old');
  expect([version, ...records.map((record) => JSON.parse(record).knockon)]).toEqual([
    3,
    'match',
    'match-change',
  ]);
});
