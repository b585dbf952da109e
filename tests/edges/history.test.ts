import { readFileSync } from 'node:fs';
import {
  Name,
  World,
  applyPatches,
  blueprints,
  checksum,
  component,
  copyEntities,
  edge,
  fork,
  formatTrace,
  load,
  moveEntities,
  onPatch,
  record,
  replay,
  save,
  trace,
  undoHistory,
} from 'knockon';
import { describe, expect, test } from 'vitest';
import { Ghost, Ping, failure, modes, on } from '../support';
import { Knows, NETWORK, Threat, cast, edgesIn, emptyWorld, network } from './support';

/** Makes, changes and deletes edges, and despawns an end. */
function change(ctx) {
  const [orc, hero, mage, rat] = ['orc', 'hero', 'mage', 'rat'].map((name) => ctx.named(name));
  Threat.delete(ctx, orc, mage);
  Threat.set(ctx, orc, mage, 7);
  Knows.update(ctx, orc, hero, (old) => ({ weight: old!.weight + 1 }));
  ctx.despawn(rat);
}
const CHANGED = [
  'hero from orc 2',
  'hero knows mage 2, orc 4',
  'mage from orc 7',
  'mage knows hero 2',
  'orc knows hero 4',
  'orc to hero 2, mage 7',
];

describe.each(modes)('with %o', (mode) => {
  test('a rejection, a throw and a simulation leave the edges as they were', () => {
    const { world } = network(mode);
    const before = checksum(world);
    const changed = () => expect(edgesIn((world.run(change), world))).toEqual(CHANGED);
    world.simulate(changed);
    world.run((ctx) => ctx.simulate(changed));
    expect(edgesIn(world)).toEqual(NETWORK);
    world.transaction(() => [changed(), world.run((ctx) => ctx.reject('no'))]);
    expect(() => world.transaction(() => [changed(), expect.fail('stop')])).toThrow('stop');
    expect([edgesIn(world), checksum(world)]).toEqual([NETWORK, before]);
  });

  test('undo and redo keep the order', () => {
    const { world } = network(mode);
    const history = undoHistory(world);
    world.run(change);
    const after = checksum(world);
    history.undo();
    expect(edgesIn(world)).toEqual(NETWORK);
    history.redo();
    expect([edgesIn(world), checksum(world)]).toEqual([CHANGED, after]);
  });

  test('a save, a fork, a compacted world and patches all go on alike', () => {
    const { world } = network(mode);
    const [start, patches] = [save(world), [] as string[]];
    const [loaded, forked, compacted, patched] = [
      emptyWorld(mode),
      fork(world),
      fork(world),
      emptyWorld(mode),
    ];
    load(loaded, start);
    expect([loaded, forked, compacted].map(edgesIn)).toEqual([NETWORK, NETWORK, NETWORK]);
    compacted.compact();
    onPatch(world, (patch) => patches.push(patch));
    for (const one of [world, loaded, forked, compacted]) one.run(change);
    load(patched, applyPatches(start, patches));
    for (const one of [loaded, forked, compacted, patched])
      expect([edgesIn(one), checksum(one)]).toEqual([CHANGED, checksum(world)]);
    load(world, start);
    expect(edgesIn(world)).toEqual(NETWORK);
  });
});

test('a recording has the writes of systems, and those on the world', () => {
  const systems = [on(Ping, (_, ctx) => change(ctx))];
  const { world, orc, hero } = network({ systems });
  const recorder = record(world);
  world.send(Ping);
  Threat.set(world, hero, orc, 1);
  Threat.update(world, hero, orc, (old) => old! + 1);
  Knows.delete(world, hero, orc);
  const other = emptyWorld({ systems });
  const played = replay(other, recorder.text());
  expect([edgesIn(other), checksum(other)]).toEqual([edgesIn(world), checksum(world)]);
  played.seek(1);
  expect(edgesIn(other)).toEqual(CHANGED);
});

test('the checksum follows the value, the ends and the direction', () => {
  const sums = [
    [1, 2, 1],
    [1, 2, 2],
    [2, 1, 1],
    [1, 3, 1],
  ].map(([from, to, value]: any) => {
    const { world } = cast();
    Threat.set(world, from, to, value);
    return checksum(world);
  });
  expect(new Set(sums).size).toBe(4);
});

test('a trace shows each write', () => {
  const { world, orc, hero, rat } = cast();
  const traced = trace(world, () => {
    Threat.set(world, orc, hero, 1);
    Threat.update(world, orc, hero, () => 2);
    Threat.delete(world, orc, hero);
    Threat.set(world, orc, rat, 1);
    world.despawn(rat);
    Threat.set(world, orc, rat, 1);
  });
  expect(formatTrace(traced)).toMatchInlineSnapshot(`
    "Threat.set orc#1
    ├─ #5 gained Threat 1
    ├─ #5 gained Threat.source orc#1
    └─ #5 gained Threat.target hero#2
    Threat.update orc#1
    └─ #5 Threat: 1 → 2
    Threat.delete orc#1
    └─ #5 despawned
    Threat.set orc#1
    ├─ #6 gained Threat 1
    ├─ #6 gained Threat.source orc#1
    └─ #6 gained Threat.target rat#4
    despawn rat#4
    └─ #6 despawned with it
    Threat.set orc#1
    └─ Threat #4 was dropped: the entity is dead"
  `);
});

describe('a migration', () => {
  function migrated(migrate, ...definitions) {
    const all = network();
    all.world.insert(Threat.find(all.world, all.rat, all.hero)!, Ghost);
    const world = new World({ definitions: [Knows, Ghost, ...definitions] });
    load(world, save(all.world), { migrations: { 2: migrate } });
    return { ...all, world };
  }

  test('renames an edge and reshapes its values', () => {
    const Anger = edge<string>('Anger');
    const { world, orc, hero, mage } = migrated(
      (old) => old.component('Threat').rename('Anger').reshape(String),
      Anger,
    );
    expect(Anger.from(world, orc)).toEqual([
      [mage, '1'],
      [hero, '2'],
    ]);
  });

  test('copies an edge to another kind', () => {
    const Fear = edge<number>('Fear');
    const { world, orc } = migrated((old) => old.component('Threat').copy('Fear'), Threat, Fear);
    expect([Fear.from(world, orc), edgesIn(world)]).toEqual([Threat.from(world, orc), NETWORK]);
    world.despawn(orc);
    expect(world.query(Fear).size).toBe(1);
  });

  test('drops edges, except as plain entities that have another component', () => {
    const { world } = migrated((old) => old.component('Threat').drop());
    expect([world.size, world.query(Knows).size]).toEqual([8, 3]);
    expect(world.componentsOf(world.query(Ghost).single()[0])).toEqual([Ghost]);
  });
});

describe('a save that does not fit is refused, and nothing is lost', () => {
  test('if a pair has two edges of a kind that is now symmetric', () => {
    const { world, orc, hero } = cast();
    Threat.set(world, orc, hero, 1);
    Threat.set(world, hero, orc, 2);
    const Both = edge<number>('Threat', { symmetric: true });
    const other = new World({ definitions: [Both] });
    const [a, b] = other.spawnMany(2);
    Both.set(other, a, b, 9);
    expect(failure('bad-data', () => load(other, save(world))).message).toMatch(
      /two edges of Threat.*symmetric/,
    );
    expect(Both.from(other, b)).toEqual([[a, 9]]);
  });

  test('if a component has become an edge, or the reverse', () => {
    const Plain = component<number>('Threat');
    const [plain, { world }] = [new World({ definitions: [Plain, Knows] }), network()];
    plain.spawn(Plain(1));
    expect(failure('bad-data', () => load(world, save(plain))).message).toMatch(/Threat.*migration/);
    expect(() => load(plain, save(world))).toThrow(/Threat.*migrate the data/);
    expect([edgesIn(world), plain.size]).toEqual([NETWORK, 1]);
  });
});

describe('copyEntities', () => {
  test('brings the edges among the entities, in order and with their other components', () => {
    const { world, orc, hero, mage, rat } = network();
    const threat = Threat.find(world, orc, hero)!;
    world.insert(threat, Ghost);
    const other = new World();
    const ids = copyEntities(world, other, [rat, mage, hero, orc]);
    expect([edgesIn(other), other.query(Ghost).entities()]).toEqual([NETWORK, [ids.get(threat)]]);
  });

  test('leaves out an edge to any other entity', () => {
    const { world, orc, mage } = network();
    const other = new World();
    copyEntities(world, other, [orc, mage]);
    expect([edgesIn(other), other.size]).toEqual([['mage from orc 1', 'orc to mage 1'], 3]);
  });

  test('keeps the other end of an edge that is given, within one world', () => {
    const { world, orc, hero } = network();
    const ids = copyEntities(world, world, [orc, Threat.find(world, orc, hero)!]);
    expect(Threat.from(world, ids.get(orc)!)).toEqual([[hero, 2]]);
  });

  test('moveEntities ends the edges to those that stay', () => {
    const { world, orc, mage } = network();
    const other = new World();
    moveEntities(world, other, [orc, mage]);
    expect(edgesIn(other)).toEqual(['mage from orc 1', 'orc to mage 1']);
    expect(edgesIn(world)).toEqual([
      'hero from rat 3',
      'hero knows rat 1',
      'rat knows hero 1',
      'rat to hero 3',
    ]);
  });
});

test('a blueprint cannot hold an edge', () => {
  const read = () => blueprints(JSON.stringify({ orc: { Threat: 1 } }), [Name, Threat]);
  expect(read).toThrow(/cannot hold an edge\. Set it in code/);
});

test('a stored save with edges opens with every edge, in order', () => {
  const world = emptyWorld();
  load(world, readFileSync(new URL('../fixtures/edges-1.json', import.meta.url), 'utf8'));
  expect(edgesIn(world)).toEqual(NETWORK);
});
