import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { postgresStore } from 'knockon/server';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { growthContract } from '../server/match-stores/growth-contract';
import { storeContract } from '../server/match-stores/store-contract';
import { fixture, upgradeContract } from '../server/life/upgrade-contract';
import { POSTGRES, openPostgres, postgresSeat } from './cluster';

storeContract(openPostgres);

growthContract(async () => {
  const client = new pg.Client({ connectionString: POSTGRES });
  onTestFinished(() => client.end());
  await client.connect();
  // The counters are those of one transaction: the rows that its scans of tables and of indexes have passed.
  await client.query('BEGIN');
  const counted = `SELECT sum(pg_stat_get_xact_tuples_returned(oid)) AS count FROM pg_class WHERE relname LIKE 'knockon%'`;
  return {
    store: postgresStore(client),
    run: (sql) => client.query(sql),
    seat: postgresSeat,
    work: async () => Number((await client.query(counted)).rows[0].count),
  };
});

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

const RELEASED_SCHEMA = `
  CREATE TABLE knockon_matches (id text PRIMARY KEY, version bigint NOT NULL);
  CREATE TABLE knockon_records (
    id text NOT NULL REFERENCES knockon_matches ON DELETE CASCADE,
    version bigint NOT NULL, record text NOT NULL, PRIMARY KEY (id, version)
  );`;

upgradeContract(async (format) => {
  const pool = await poolInNewSchema();
  // The tables of format 2 differ by database, so only the records are copied, and the host makes their summaries.
  const rows = fixture(format).match(/^INSERT INTO knockon_(matches|records) .*$/gm);
  await pool.query(RELEASED_SCHEMA + rows.join('\n'));
  return () => postgresStore(pool);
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

function poolWith(change) {
  const url = new URL(POSTGRES);
  change(url);
  const pool = new pg.Pool({ connectionString: url.href });
  onTestFinished(() => pool.end());
  return pool;
}

test.each(['an empty database', 'the tables of release 0.1.0'])(
  'with %s, a role with no CREATE is told what SQL to run, and then works',
  async (start) => {
    const owner = await poolInNewSchema();
    if (start.includes('0.1.0')) await owner.query(RELEASED_SCHEMA);
    const { name } = (await owner.query('SELECT current_schema() AS name')).rows[0];
    await owner.query(`CREATE ROLE ${name} LOGIN; GRANT USAGE ON SCHEMA ${name} TO ${name}`);
    const store = postgresStore(
      poolWith((url) => {
        url.username = name;
        url.searchParams.set('options', `-c search_path=${name}`);
      }),
    );
    async function adviceFrom(word) {
      const { code, message } = await store.read('m').catch((error) => error);
      expect(code).toBe('server/bad-database');
      return message.slice(message.indexOf(word)).replace('your_role', name);
    }
    await owner.query(`${await adviceFrom('CREATE TABLE')} REVOKE ALL ON knockon_records FROM ${name}`);
    await owner.query(await adviceFrom('GRANT'));
    const written = [
      await store.replace('m', 0, 'a', { game: 'g', players: ['ann'], ended: false, details: '' }),
      await store.append('m', 1, 'b'),
      await store.replace('m', 2, 'c'),
    ];
    expect([written, await store.read('m')]).toEqual([[true, true, true], { version: 3, records: ['c'] }]);
    await store.remove('m');
    expect(await store.read('m')).toBeUndefined();

    // Only the past needs a fifth table.
    const { code, message } = await store.replace('n', 0, 'a', undefined, 'past').catch((error) => error);
    expect([code, await store.read('n')]).toEqual(['server/bad-database', undefined]);
    await owner.query(message.slice(message.indexOf('CREATE TABLE')).replace('your_role', name));
    await store.replace('n', 0, 'a', undefined, 'past');
    expect(await store.readPast('n', 0, 9)).toEqual([{ version: 1, text: 'past' }]);
  },
);

/** A role whose own schema comes first in its search path, and a match in the schema after it. */
async function startBehindOwnSchema() {
  const role = `r${randomUUID().slice(0, 8)}`;
  const owner = poolWith((url) => url.searchParams.set('options', '-c search_path="Old.games"'));
  await owner.query(`CREATE SCHEMA "Old.games"; CREATE ROLE ${role} LOGIN; CREATE SCHEMA AUTHORIZATION ${role};
    ALTER ROLE ${role} SET search_path = "$user", "Old.games"`);
  await postgresStore(owner).replace('old', 0, 'kept');
  const tables = "SELECT schemaname FROM pg_tables WHERE tablename LIKE 'knockon%'";
  return {
    role,
    owner,
    store: postgresStore(poolWith((url) => (url.username = role))),
    schemas: async () => (await owner.query(tables)).rows.map(({ schemaname }) => schemaname),
  };
}

test.each(['knockon_summaries, knockon_seats', 'knockon_seats'])(
  'without %s, only that is made, beside the other tables and not in the first schema of the search path',
  async (missing) => {
    const { role, owner, store, schemas } = await startBehindOwnSchema();
    await owner.query(`DROP TABLE ${missing};
      GRANT ALL ON SCHEMA "Old.games" TO ${role}; GRANT ALL ON ALL TABLES IN SCHEMA "Old.games" TO ${role}`);
    expect(await store.read('old')).toEqual({ version: 1, records: ['kept'] });
    expect(await schemas()).toEqual(Array(4).fill('Old.games'));
  },
);

test.each([
  ['create tables in', 'CREATE TABLE'],
  ['use', 'GRANT USAGE'],
])(
  'a role that may not %s the schema of the tables makes none elsewhere, and is told what to run',
  async (_, word) => {
    const { role, owner, store, schemas } = await startBehindOwnSchema();
    if (word === 'CREATE TABLE')
      await owner.query(`DROP TABLE knockon_seats; GRANT USAGE ON SCHEMA "Old.games" TO ${role}`);
    const { code, message } = await store.read('old').catch((error) => error);
    expect(code).toBe('server/bad-database');
    // The advice must not depend on the search path of whoever follows it.
    await poolWith(() => {}).query(message.slice(message.indexOf(word)).replaceAll('your_role', role));
    expect(await store.read('old')).toEqual({ version: 1, records: ['kept'] });
    expect(await schemas()).toEqual(Array(4).fill('Old.games'));
  },
);

test.each(['repeatable\\ read', 'serializable'])(
  'at isolation level %s, one rival write wins and none fails',
  async (level) => {
    const store = postgresStore(
      poolWith((url) => url.searchParams.set('options', `-c default_transaction_isolation=${level}`)),
    );
    async function play(id) {
      for (let version = 0; version < 10; version++) {
        const write = version % 3 === 0 ? store.replace : store.append;
        const written = await Promise.all([1, 2, 3].map(() => write(id, version, 'x')));
        expect(written.sort()).toEqual([false, false, true]);
      }
    }
    await Promise.all(Array.from({ length: 5 }, () => play(randomUUID())));
  },
);

test('a database that is not UTF8 keeps the text that it can, and says why it refuses the rest', async () => {
  const name = `d${randomUUID().slice(0, 8)}`;
  await poolWith(() => {}).query(`CREATE DATABASE ${name} ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0`);
  const store = postgresStore(poolWith((url) => (url.pathname = name)));
  await store.replace('m', 0, 'café');
  await expect(store.append('m', 1, '♞')).rejects.toMatchObject({
    code: 'server/bad-database',
    message: expect.stringContaining('UTF8'),
  });
  expect(await store.read('m')).toEqual({ version: 1, records: ['café'] });
});
