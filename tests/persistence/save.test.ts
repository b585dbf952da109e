import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import {
  type Commit,
  type Entity,
  Insert,
  Spawn,
  Tick,
  World,
  checksum,
  component,
  load,
  resource,
  save,
  system,
} from 'knockon';
import { describe, expect, test, vi } from 'vitest';
import { failure } from './failure';
import * as game from './game';
import {
  Carried,
  Gold,
  Health,
  Hit,
  Likes,
  Notes,
  Position,
  empty,
  hero,
  midGame,
  moves,
  oddities,
  rat,
  sword,
} from './game';

function loaded(text: string, world = empty()) {
  load(world, text);
  return world;
}

describe('a loaded world', () => {
  test('goes on as the saved one would, whatever it held before', () => {
    const world = midGame();
    const used = midGame();
    for (const move of moves) move(used);
    const copies = [loaded(save(world)), loaded(save(world), used)];
    for (const move of moves) {
      const outcome = move(world);
      for (const copy of copies) expect([move(copy), save(copy)]).toEqual([outcome, save(world)]);
    }
  });

  test('has each odd value back exactly, frozen, and no polluted prototype', () => {
    const notes: any = loaded(save(midGame())).get(hero, Notes);
    const expected = oddities();
    expect(Object.keys(notes)).toEqual(Object.keys(expected));
    expect({ ...notes, map: new Map(notes.map), date: new Date(+notes.date) }).toEqual(expected);
    expect(notes.definitions[0]).toBe(game.Damage);
    expect(() => notes.numbers.push(1)).toThrow();
    expect(notes.polluted).toBeUndefined();
  });

  test('never meets a function or a class instance, since those fail at the write', () => {
    for (const value of [() => 1, new AbortController()])
      expect(failure(() => empty().spawn(Notes({ value }))).message).toContain('Notes.value');
  });

  test('resolves two entities that refer to each other', () => {
    const world = loaded(save(midGame()));
    expect([world.get(hero, Likes), world.get(rat, Likes)]).toEqual([rat, hero]);
    expect([world.related(hero, Likes), world.related(rat, Likes)]).toEqual([[rat], [hero]]);
  });

  test('keeps ids, query order and checksum through 100 more actions after churn', () => {
    const churn = (world: World) =>
      world.run((ctx) => {
        const all = ctx.query(Health).entities();
        if (all.length > 5 && ctx.random.chance(0.5)) return ctx.despawn(ctx.random.pick(all));
        return ctx.spawn(Health(), ctx.random.chance(0.5) ? Position() : []);
      });
    const world = empty();
    for (let round = 0; round < 300; round++) churn(world);
    const copy = loaded(save(world));
    for (let round = 0; round < 100; round++) expect(churn(copy)).toEqual(churn(world));
    expect([copy.query().entities(), checksum(copy)]).toEqual([world.query().entities(), checksum(world)]);
  });

  test('answers look-ups from the new state', () => {
    const world = empty();
    expect([world.named('rat'), world.related(hero, Carried)]).toEqual([undefined, []]);
    load(world, save(midGame()));
    expect([world.named('rat'), world.related(hero, Carried)]).toEqual([rat, [game.shield, sword]]);
  });

  test('has run no system, and has told onCommit the net changes', () => {
    const run = vi.fn();
    const world = midGame();
    const text = save(world);
    world.insert(rat, Health({ hp: 1 }));
    world.despawn(sword);
    const extra = world.spawn();
    world.addSystem(system({ name: 'spy', on: [Spawn, Insert(Health)], run }));
    const commits: Commit[] = [];
    world.onCommit((commit) => commits.push(commit));
    world.on('*', run);
    load(world, text);
    expect(run).not.toHaveBeenCalled();
    expect(commits).toMatchObject([{ cause: 'load', spawned: [sword], despawned: [extra], resources: [] }]);
    expect(commits[0].components.map(({ entity, kind }) => [entity, kind])).toEqual([
      [rat, 'changed'],
      [sword, 'added'],
      [sword, 'added'],
    ]);
  });

  test('has the systems that rules added or removed, along with new ones set up from outside', () => {
    const fresh = system({ name: 'fresh', on: Tick, run() {} });
    const world = loaded(save(midGame()), empty({ systems: [...game.systems, fresh] }));
    expect(
      world
        .systems()
        .map(({ name }) => name)
        .sort(),
    ).toEqual(['bleed', 'curse', 'die', 'fresh', 'hurt', 'shop', 'tax']);
    expect(loaded(save(empty()), world).systems()).toEqual([...game.systems, fresh]);
  });

  test('lacks opaque components, and keeps its own opaque resources', () => {
    const Mesh = component<object>('Mesh', { opaque: true });
    const Screen = resource<object>('Screen', { opaque: true });
    const [world, screen] = [empty(), new AbortController()];
    const entity = world.spawn(Health(), Mesh(screen));
    world.setResource(Screen, screen);
    expect(save(world)).not.toMatch(/Mesh|Screen/);
    expect(loaded(save(world), world).inspect(entity)).toEqual({ Health: { hp: 10 } });
    expect(world.resource(Screen)).toBe(screen);
  });

  test('lists the resources that have a value, by name', () => {
    expect(empty().resources()).toEqual([Gold, game.Weather]);
    expect(loaded(save(midGame())).resources()).toEqual([Gold]);
  });

  test('can be large', { tags: 'long' }, () => {
    const world = empty();
    world.spawnMany(20_000, (at) => [Health({ hp: at + 1 }), Position({ x: at })]);
    expect(loaded(save(world)).inspect(20_000 as Entity)).toEqual({
      Health: { hp: 20_000 },
      Position: { x: 19_999, y: 0 },
    });
  });
});

test.each<[string, (text: string) => string]>([
  ['re-indented', (text) => JSON.stringify(JSON.parse(text), null, '\t')],
  ['given a byte-order mark', (text) => `\uFEFF${text}`],
  ['given CRLF', (text) => `${JSON.stringify(JSON.parse(text), null, 2)}\n`.replaceAll('\n', '\r\n')],
  ['written as UTF-8 and read back', (text) => Buffer.from(text).toString()],
])('a save that was %s loads', (_, edit) => {
  const text = save(midGame());
  expect(save(loaded(edit(text)))).toBe(text);
});

test('load is refused inside a transaction, and save inside a system', () => {
  const world = midGame();
  expect(failure(() => world.transaction(() => load(world, save(world)))).code).toBe('busy');
  expect(failure(() => world.run(() => save(world))).message).toContain('inside a system');
});

describe('the checksum', () => {
  test.each<[string, (world: World) => unknown]>([
    ['a value', (world) => world.insert(rat, Health({ hp: 99 }))],
    ['a packed value', (world) => world.insert(rat, Position({ y: 1 }))],
    ['the next id', (world) => world.despawn(world.spawn())],
    ['the dice', (world) => world.run((ctx) => ctx.random.float())],
    ['the order of links', (world) => world.insert(game.shield, Carried(hero))],
    ['a resource', (world) => world.setResource(Gold, { coins: 0 })],
    ['a timer', (world) => world.unschedule(world.timers()[0].id)],
    ['a pushed event', (world) => world.pushEvent(rat, Hit(1))],
    ['a system that a rule removed', (world) => world.run((ctx) => ctx.removeSystem(game.die))],
  ])('covers %s', (_, change) => {
    const world = midGame();
    change(world);
    expect(checksum(world)).not.toBe(checksum(midGame()));
  });

  test('covers the order of rows', () => {
    const [a, b] = [empty(), empty()];
    for (const world of [a, b]) world.spawnMany(2, Health());
    a.transaction(() => [a.remove(hero, Health), a.insert(hero, Health())]);
    expect(checksum(a)).not.toBe(checksum(b));
  });

  test('ignores rejected and simulated calls, and the options of the world', () => {
    const world = loaded(save(midGame()), empty({ strict: false, compile: false }));
    expect(world.send(game.Buy, 'crown').ok).toBe(false);
    world.simulate(() => moves.forEach((move) => move(world)));
    expect(checksum(world)).toBe(checksum(midGame()));
  });
});

test('a save goes on alike in a process that made its definitions in another order', { tags: 'long' }, () => {
  const script = fileURLToPath(new URL('other-process.ts', import.meta.url));
  const play = (order: string, input = '') =>
    JSON.parse(
      execFileSync(process.execPath, ['--import', 'tsx', script, order], { input, encoding: 'utf8' }),
    );
  const first = play('forward');
  expect(first.rows.length).toBeGreaterThan(20);
  expect(play('backward', first.midway)).toEqual(first);
});
