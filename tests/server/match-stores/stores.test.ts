import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { memoryStore, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { growthContract } from './growth-contract';
import { storeContract } from './store-contract';
import { settle } from '../table';

describe('the memory store', () => {
  const store = memoryStore();
  storeContract(() => store);
});

describe('the SQLite store', () => {
  const folder = mkdtempSync(join(tmpdir(), 'knockon-'));
  const handles = [];
  const open = (file = 'matches.db') => handles[handles.push(new Database(join(folder, file))) - 1];
  afterAll(() => {
    for (const handle of handles) handle.close();
    rmSync(folder, { recursive: true });
  });

  storeContract(() => sqliteStore(open()));

  growthContract(() => {
    const database = new Database(':memory:');
    const steps = database.prepare(
      "SELECT total(nstep) AS count FROM sqlite_stmt WHERE sql NOT LIKE '%sqlite_stmt%' AND sql LIKE '%knockon%'",
    );
    return {
      store: sqliteStore(database),
      run: (sql) => database.exec(sql),
      seat: (key) => key,
      work: () => steps.all()[0].count,
    };
  });

  test('lets the writes of several matches share a commit, and never makes a lone match wait', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const database = open('busy.db');
    const store = sqliteStore(database);
    await store.replace('a', 0, 'one');
    await store.append('a', 1, 'two');
    const exec = vi.spyOn(database, 'exec');
    const first = store.replace('b', 0, 'one');
    await vi.advanceTimersByTimeAsync(2);
    const second = store.replace('c', 0, 'one');
    await vi.advanceTimersByTimeAsync(3);
    expect(await Promise.all([first, second])).toEqual([true, true]);
    expect(exec.mock.calls.filter(([sql]) => sql === 'COMMIT')).toHaveLength(1);
  });

  test('makes the table of the past at its first use, and writes nothing if the past cannot be written', async () => {
    const database = new Database(':memory:');
    const store = sqliteStore(database);
    await store.replace('m', 0, 'one');
    expect(database.prepare("SELECT 1 FROM sqlite_master WHERE name = 'knockon_past'").all()).toEqual([]);
    expect(await store.readPast('m', 0, 9)).toEqual([]);
    database.exec(
      "CREATE TRIGGER fault BEFORE INSERT ON knockon_past BEGIN SELECT RAISE(ABORT, 'fault'); END",
    );
    await expect(store.append('m', 1, 'two', undefined, 'past')).rejects.toThrow('fault');
    expect(await store.read('m')).toEqual({ version: 1, records: ['one'] });
  });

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

  test.each([0, 600_000])(
    'writes wait their turn without blocking, on a handle whose busy_timeout is %i',
    async (timeout) => {
      const [database, other] = [open(), open()];
      database.exec(`PRAGMA busy_timeout = ${timeout}`);
      const store = sqliteStore(database);
      other.exec('BEGIN IMMEDIATE');
      const writes = Promise.all(['a', 'b'].map((id) => store.replace(`${id}${timeout}`, 0, 'x')));
      for (let turn = 0; turn < 5; turn++) await settle();
      expect(await store.read(`a${timeout}`)).toBeUndefined();
      other.exec('COMMIT');
      expect(await writes).toEqual([true, true]);
      expect(database.prepare('PRAGMA busy_timeout').all()).toEqual([{ timeout }]);
    },
  );

  test.each(['DELETE', 'WAL'])(
    'a store can start while another is setting up a file in %s mode',
    async (mode) => {
      const other = open(`${mode}.db`);
      other.exec(`PRAGMA journal_mode = ${mode}; BEGIN EXCLUSIVE`);
      const store = sqliteStore(open(`${mode}.db`));
      const calls = Promise.all([store.read('none'), store.replace('first', 0, 'x')]);
      await settle();
      other.exec('COMMIT');
      expect(await calls).toEqual([undefined, true]);
    },
  );

  test('writes fail if another handle holds the lock for five seconds, and work again after', async () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const [store, other] = [sqliteStore(open()), open()];
    other.exec('BEGIN IMMEDIATE');
    const failed = vi.fn();
    store.replace('locked', 0, 'x').catch(failed);
    await vi.advanceTimersByTimeAsync(4900);
    expect(failed).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(200);
    expect(failed.mock.calls).toMatchObject([[{ message: expect.stringContaining('locked') }]]);
    vi.useRealTimers();
    other.exec('COMMIT');
    expect(await store.replace('locked', 0, 'x')).toBe(true);
  });
});
