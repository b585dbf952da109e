import {
  type Migrations,
  World,
  component,
  globalEvent,
  load,
  packed,
  relation,
  resource,
  save,
  system,
  Tick,
  entityEvent,
  eventComponent,
} from 'knockon';
import { expect, test } from 'vitest';
import { failure } from './failure';
import * as game from './game';
import { Health, Notes, empty, hero, midGame, rat, shield, sword } from './game';

const old = save(midGame());

function migrated(migrations: Migrations, ...added: any[]) {
  const world = empty({ definitions: [...game.definitions, ...added] });
  load(world, old, { migrations });
  return world;
}

test('migrations run step by step, from the version of the save', () => {
  const steps: number[] = [];
  const migrations = { 4: () => steps.push(4), 2: () => steps.push(2), 3: () => steps.push(3) };
  for (const version of [1, 3, 4]) load(empty(), save(midGame(), { version }), { migrations });
  expect(steps).toEqual([2, 3, 4, 4]);
});

test('a component is renamed, even where a value names it, and then reshaped', () => {
  const Life = component<number>('Life');
  const world = migrated(
    {
      2: (save) => save.component('Health').rename('Life'),
      3: (save) => save.component('Life').reshape(({ hp }: { hp: number }, entity) => hp * 10 + entity),
    },
    Life,
  );
  expect([world.get(hero, Life), world.has(hero, Health)]).toEqual([301, false]);
  expect((world.get(hero, Notes) as any).definitions[1]).toBe(Life);
});

test('a component is dropped, and its entities live on', () => {
  const world = migrated({ 2: (save) => save.component('Health').drop() });
  expect([world.size, world.query(Health).size]).toEqual([4, 0]);
});

test('a component is split in two, and may turn from packed to plain and back', () => {
  const [Floor, Pool] = [
    component<number>('Floor'),
    packed('Pool', { hp: 'u8', max: 'u8' }, { default: { max: 50 } }),
  ];
  const world = migrated(
    {
      2(save) {
        save
          .component('Position')
          .copy('Floor')
          .reshape(({ y }: { y: number }) => y);
        save.component('Health').rename('Pool');
      },
    },
    Floor,
    Pool,
  );
  expect(world.inspect(hero)).toMatchObject({
    Floor: -2,
    Position: { x: 1.75, y: -2 },
    Pool: { hp: 30, max: 50 },
  });
});

test('a relation that is renamed and aimed elsewhere keeps its order', () => {
  const Held = relation('Held');
  const world = migrated(
    {
      2: (save) =>
        save
          .component('Carried')
          .rename('Held')
          .reshape(() => rat),
    },
    Held,
  );
  expect(world.related(rat, Held)).toEqual([shield, sword]);
});

test('resources, timers, pushed events and added systems are migrated too', () => {
  const [Purse, Harm, Cut] = [resource<number>('Purse'), entityEvent('Harm'), eventComponent<number>('Cut')];
  const seen: unknown[] = [];
  const levy = system({
    name: 'levy',
    on: Tick,
    fetch: { cut: [Cut] },
    run: (_, ctx) => void seen.push(ctx.get(hero, Cut)),
  });
  const world = migrated(
    {
      2(save) {
        save
          .resource('Gold')
          .rename('Purse')
          .reshape(({ coins }: { coins: number }) => coins);
        save
          .event('Damage')
          .rename('Harm')
          .reshape((sides: number) => ({ sides }));
        save.event('Buy').drop();
        save
          .component('Hit')
          .rename('Cut')
          .reshape((hit: number) => -hit);
        save.system('tax').rename('levy');
      },
    },
    Purse,
    Harm,
    levy,
  );
  expect(world.resource(Purse)).toBe(1);
  expect(world.timers()).toMatchObject([{ event: Harm, payload: { sides: 4 }, entity: hero }]);
  world.tick();
  expect(seen).toEqual([[-2, -3]]);
});

test('old names need no definitions', () => {
  const before = new World();
  before.spawn(component<number>('Gone')(1));
  before.schedule({ frames: 1 }, globalEvent('Gone'));
  const world = new World();
  load(world, save(before), {
    migrations: { 2: (save) => [save.component('Gone').drop(), save.event('Gone').drop()] },
  });
  expect(world.stats()).toMatchObject({ entities: 1, timers: 0 });
});

test.each<[string, string, string, Migrations]>([
  ['a missing step', 'migration-failed', 'leads to version 2', { 3() {} }],
  [
    'a step that throws',
    'migration-failed',
    'version 2 threw: oops',
    {
      2() {
        throw new Error('oops');
      },
    },
  ],
  [
    'a value that is not plain data',
    'migration-failed',
    'a function',
    { 2: (save) => save.component('Health').reshape(() => () => 1) },
  ],
  [
    'a rename onto a name in use',
    'bad-data',
    'twice',
    { 2: (save) => save.component('Health').rename('Notes') },
  ],
  [
    'a rename to an unknown name',
    'unknown-definition',
    'Life',
    { 2: (save) => save.component('Health').rename('Life') },
  ],
  ['an async step', 'migration-failed', 'async', { 2: async () => {} }],
])('%s is an error that leaves the world untouched', (_, code, cause, migrations) => {
  const world = empty();
  const error = failure(() => load(world, old, { migrations }));
  expect([error.code, error.message]).toEqual([code, expect.stringContaining(cause)]);
  expect(save(world)).toBe(save(empty()));
});

test('a save from newer rules is refused', () => {
  const text = save(midGame(), { version: 3 });
  for (const options of [{ version: 2 }, { migrations: { 2() {} } }])
    expect(failure(() => load(empty(), text, options)).code).toBe('newer-version');
});

test('a save made after a migration, or with the same options, is not migrated again', () => {
  const Coins = component<number>('Coins');
  const options = { migrations: { 2: (old) => old.component('Coins').reshape((coins) => coins * 100) } };
  const world = new World();
  const purse = world.spawn(Coins(1));
  load(world, save(world, options), options);
  expect(world.get(purse, Coins)).toBe(1);
  load(world, save(world, { version: 1 }), options);
  load(world, save(world), options);
  expect(world.get(purse, Coins)).toBe(100);
});
