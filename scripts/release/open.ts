// One package writes a save, patches, a recording and a match store. Another opens them.
import assert from 'node:assert/strict';
import type { World } from 'knockon';
import Database from 'libsql';
import type * as Side from './side';
import { assertSame, richValues } from './values';

const writer: typeof Side = await import(process.argv[2]);
const reader: typeof Side = await import(process.argv[3]);
assert.notEqual(writer.core.World, reader.core.World, 'Both sides are one package.');
const items = richValues();

/** All that the game can read from a world, and its next random number. */
function contents({ Last, MadeBy, Rings }: typeof Side, world: World): unknown {
  const sorted = (fields: object) => Object.entries(fields).sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    entities: world
      .query()
      .entities()
      .map((entity) => [entity, sorted(world.inspect(entity)!), world.related(entity, MadeBy)]),
    resources: [world.resource(Last), world.resource(Rings)],
    timers: world.timers().map(({ id, due, event }) => [id, due, event.name]),
    time: [world.frame, world.elapsed],
    random: world.simulate(() => world.run((ctx) => ctx.random.int(1, 1e9))),
  };
}

function checkWorld(): void {
  const world = writer.emptyWorld('written');
  world.run((ctx) => writer.game.setup(ctx, ['ann', 'bob'], undefined));
  const start = writer.core.save(world);
  const patches: string[] = [];
  writer.core.onPatch(world, (patch) => patches.push(patch));
  const recorder = writer.core.record(world, { checksumEvery: 1 });
  const [bag] = world.query(writer.Bag).entities();
  for (const item of items) {
    assert.ok(world.sendTo(bag, writer.Put, { player: 'ann', item }).ok);
    world.tick(0.25);
  }

  const { applyPatches, checksum, load, replay } = reader.core;
  const ways = [
    (copy: World) => load(copy, writer.core.save(world)),
    (copy: World) => load(copy, applyPatches(start, patches)),
    (copy: World) => replay(copy, recorder.text()),
  ];
  for (const open of ways) {
    const copy = reader.emptyWorld('other');
    open(copy);
    assertSame(copy.get(bag, reader.Bag)?.items, items);
    assertSame(contents(reader, copy), contents(writer, world));
    assert.equal(checksum(copy), writer.core.checksum(world));
  }
}

async function checkMatch(): Promise<void> {
  const database = new Database(':memory:');
  const hostOn = ({ server, game }: typeof Side) => {
    const clock = server.manualClock();
    return { clock, host: server.createHost(game, { store: server.sqliteStore(database), clock }) };
  };

  const before = hostOn(writer).host;
  await before.create('match', { players: ['ann', 'bob'] });
  const earlier = await writer.join(before.connection('match', 'ann'), 10_000);
  const [bag] = earlier.query(writer.Bag).single();
  for (const item of items) assert.deepEqual(await earlier.sendTo(bag, writer.Put, { item }), { ok: true });
  const aliases = earlier.query().entities();
  earlier.close();
  await before.close();
  const stored = contents(writer, (await before.read('match'))!);

  const { host, clock } = hostOn(reader);
  assertSame(contents(reader, (await host.read('match'))!), stored);
  const ann = await reader.join(host.connection('match', 'ann'), 10_000);
  assert.deepEqual(ann.query().entities(), aliases);
  assert.deepEqual(await ann.sendTo(bag, reader.Put, { item: 'later' }), { ok: true });
  assertSame(ann.get(bag, reader.Bag)?.items, [...items, 'later']);
  await clock.advance(60_000);
  assert.equal((await host.read('match'))!.resource(reader.Rings), 1);
  ann.close();
  await host.close();
}

checkWorld();
await checkMatch();
