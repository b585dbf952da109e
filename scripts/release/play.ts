// Plays a match between the server of one package and the clients of another.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Channel, Connection, Replica } from 'knockon/client';
import { until } from '../until';
import type * as Side from './side';
import { assertSame, richValues } from './values';

const [serverPath, clientPath, transport] = process.argv.slice(2);
const hosting: typeof Side = await import(serverPath);
const client: typeof Side = await import(clientPath);
assert.notEqual(hosting.core.World, client.core.World, 'Both sides are one package.');
const { Bag, Clear, Last, MadeBy, Place, Put, Rings, Shown, Token } = client;

const clock = hosting.server.manualClock();
const errors: unknown[] = [];
const store = hosting.server.memoryStore();
const host = hosting.server.createHost(hosting.game, {
  store,
  clock,
  onError: (error) => errors.push(error),
});
await host.create('match', { players: ['ann', 'bob'] });
const served = transport === 'colyseus' ? await hosting.listen(host) : undefined;

/** A connection that counts how often it is opened, and can be cut. */
class Line implements Connection {
  opened = 0;
  /** Cuts the line in place of the next message from the host. */
  losesNext = false;
  cut = (): void => {};

  constructor(private readonly inner: Connection) {}

  async open(replica: Channel): Promise<Channel> {
    this.opened++;
    const channel = await this.inner.open({
      send: (text) => (this.losesNext ? this.cut() : replica.send(text)),
      close: () => replica.close(),
    });
    this.cut = () => {
      this.losesNext = false;
      channel.close();
      replica.close();
    };
    return channel;
  }
}

const lineFor = (viewer: string | null): Line =>
  new Line(served ? client.connectionTo(served.url, 'match', viewer) : host.connection('match', viewer));

// The clients' timeout is short, so that the idle time below is too. On a busy machine it has to be longer.
const started = performance.now();
(await client.join(lineFor('ann'), 60_000)).close();
const timeout = Math.max(1000, 5 * (performance.now() - started));

const lines = ['ann', 'bob', null].map(lineFor);
const replicas = await Promise.all(lines.map((line) => client.join(line, timeout)));
const [ann, bob, spectator] = replicas;
const [annsBag] = ann.query(Bag).single();
const put = (item: unknown) => ann.sendTo(annsBag, Put, { item });
const places = (replica: Replica): number[] => [...replica.query(Place)].map(([, { x }]) => x);
const allSee = (count: number) =>
  until(`all see ${count} tokens`, () => replicas.every((replica) => places(replica).length === count));

// Rich values, in commands, components, resources and events.
const items = richValues();
const shown: unknown[] = [];
spectator.on(Shown, ({ item }) => shown.push(item));
for (const [index, item] of items.entries()) {
  assert.deepEqual(await put(item), { ok: true });
  await allSee(index + 1);
  assertSame(bob.resource(Last), { item });
}
await until('the spectator has each event', () => shown.length === items.length);
assertSame(shown, items);
assertSame(ann.get(annsBag, Bag)?.items, items);
assert.deepEqual(ann.related(annsBag, MadeBy), ann.query(Token).entities());
assertSame(bob.query(Bag).single()[1], { owner: 'bob', items: [] });
assert.deepEqual([spectator.viewer, spectator.query(Bag).entities()], [null, []]);

// Refusals.
assert.deepEqual(await put('forbidden'), { ok: false, reason: 'not that' });
assert.deepEqual(await put('x'.repeat(2000)), { ok: false, reason: 'knockon:too-large' });
await assert.rejects(client.join(lineFor('eve'), timeout), { code: 'server/no-seat' });

// A command whose answer is lost is applied once, and a client that was away catches up.
lines[0].losesNext = lines[1].losesNext = true;
items.push('once');
assert.deepEqual(await put('once'), { ok: true });
await allSee(items.length);
assert.ok(lines[0].opened > 1 && lines[1].opened > 1, 'The lines were not cut.');
assertSame(ann.get(annsBag, Bag)?.items, items);
const world = (await host.read('match'))!;
const hostPlaces = [...world.query(hosting.Place)].map(([, { x }]) => x);
for (const replica of replicas) assert.deepEqual(places(replica), hostPlaces);

// Neither side takes a quiet match for a dead connection. The host's clock moves too, for its own timers.
const opened = lines.map((line) => line.opened);
for (let step = 0; step < 20; step++) await Promise.all([sleep(timeout / 4), clock.advance(5000)]);
await until('all see the timer', () => replicas.every((replica) => replica.resource(Rings) === 1));
assert.deepEqual(
  lines.map((line, index) => [line.opened, replicas[index].status]),
  opened.map((count) => [count, 'connected']),
);

assert.deepEqual(await bob.send(Clear), { ok: true });
await allSee(0);
assert.deepEqual(errors, []);
for (const replica of replicas) replica.close();
await (served ?? host).close();
process.exit();
