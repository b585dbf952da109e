// A host of 0.1.0 and today's share one database, and a client of 0.1.0 plays a game with seats and a history.
import assert from 'node:assert/strict';
import { globalEvent, resource, system } from 'knockon';
import { Connected, createHost, game, manualClock, share, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import type * as Side from './side';

const released: typeof Side = await import(process.argv[2]);

const database = new Database(':memory:');
const clock = manualClock();
const old = released.server.createHost(released.game, {
  store: released.server.sqliteStore(database),
  clock,
});
await old.create('before', { players: ['ann'] });

const Rings = resource('Rings', { default: 0 });
const Shown = globalEvent<{ item: unknown }>('Shown');
const count = system({
  name: 'count',
  on: Connected,
  run: (_, ctx) => ctx.setResource(Rings, ctx.resource(Rings) + 1),
});
const rules = game({
  name: 'life',
  systems: [count],
  setup() {},
  commands: [],
  shares: [share(Rings), share(Shown)],
  history: 5,
});
const host = createHost(rules, { store: sqliteStore(database), clock });
await host.create('match', { players: [] });

// The new tables do not stop the release, and it refuses a match that it would misread.
await old.create('after', { players: ['ann'] });
for (const id of ['before', 'after']) (await released.join(old.connection(id, 'ann'), 60_000)).close();
await assert.rejects(old.read('match'), { code: 'newer-version' });

await host.seat('match', 'ann');
await host.send('match', Shown, { item: 'past' });
const ann = await released.join(host.connection('match', 'ann'), 60_000);
const items: unknown[] = [];
ann.on(released.Shown, ({ item }) => items.push(item));
await host.send('match', Shown, { item: 'new' });
assert.deepEqual([ann.resource(released.Rings), items], [1, ['new']]);
await host.unseat('match', 'ann');
assert.equal(ann.status, 'closed');
await Promise.all([host.close(), old.close()]);
