import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';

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
}
