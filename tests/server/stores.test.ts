import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { memoryStore, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { afterAll, describe, expect, test } from 'vitest';
import { storeContract } from './store-contract';

describe('the memory store', () => {
  const store = memoryStore();
  storeContract(() => store);
});

describe('the SQLite store', () => {
  const folder = mkdtempSync(join(tmpdir(), 'knockon-'));
  const handles = [];
  const open = () => handles[handles.push(new Database(join(folder, 'matches.db'))) - 1];
  afterAll(() => {
    for (const handle of handles) handle.close();
    rmSync(folder, { recursive: true });
  });

  storeContract(() => sqliteStore(open()));

  test('a write that fails halfway leaves nothing, and does not fail those that share its transaction', async () => {
    const database = new Database(':memory:');
    const store = sqliteStore(database);
    database.exec(`CREATE TRIGGER fault BEFORE INSERT ON knockon_records WHEN NEW.record = 'bad'
      BEGIN SELECT RAISE(ABORT, 'fault'); END`);
    await store.replace('b', 0, 'kept');
    const results = await Promise.allSettled([store.replace('a', 0, 'good'), store.replace('b', 1, 'bad')]);
    expect(results).toMatchObject([{ value: true }, { status: 'rejected' }]);
    expect(await store.read('b')).toEqual({ version: 1, records: ['kept'] });
    expect(await store.append('b', 1, 'next')).toBe(true);
  });

  test('writes fail while another handle holds the lock, and work again after', async () => {
    const [store, other] = [sqliteStore(open()), open()];
    other.exec('BEGIN IMMEDIATE');
    await expect(store.replace('locked', 0, 'x')).rejects.toThrow(/locked/);
    other.exec('COMMIT');
    expect(await store.replace('locked', 0, 'x')).toBe(true);
  });
});
