import {
  Despawn,
  type Entity,
  Insert,
  Name,
  Spawn,
  Tick,
  World,
  checksum,
  component,
  copyEntities,
  entry,
  flowGraph,
  fork,
  globalEvent,
  moveEntities,
  record,
  replay,
  save,
  system,
  tag,
  undoHistory,
} from 'knockon';
import { describe, expect, test, vi } from 'vitest';
import { failure } from './failure';
import * as game from './game';
import { Buy, Carried, Health, Likes, Notes, empty, hero, midGame, moves, rat, shield, sword } from './game';

const Mesh = component<object>('Mesh', { opaque: true });
const names = (world: World, entities: readonly Entity[]) =>
  entities.map((entity) => world.get(entity, Name));

describe('a fork', () => {
  test('goes on as the original would, and neither sees the other', () => {
    const world = midGame();
    const before = save(world);
    const twin = fork(world);
    const sums = moves.map((move) => (move(twin), checksum(twin)));
    expect(save(world)).toBe(before);
    expect(moves.map((move) => (move(world), checksum(world)))).toEqual(sums);
  });

  test('has the same systems, disabled ones too, runs no init and has no listeners', () => {
    const [init, run, listener] = [vi.fn(), vi.fn(), vi.fn()];
    const off = system({ name: 'off', on: Tick, init, run });
    const world = new World({ systems: [off] });
    world.disable(off);
    world.on(Tick, listener);
    const twin = fork(world);
    twin.tick();
    expect(twin.systems()).toEqual([off]);
    expect([init, run, listener].map((spy) => spy.mock.calls.length)).toEqual([1, 0, 0]);
  });

  test('draws other random numbers if it is given a seed', () => {
    const roll = (world: World) => world.run((ctx) => ctx.random.float());
    const world = midGame();
    expect(roll(fork(world, { seed: 1 }))).toEqual(roll(fork(world, { seed: 1 })));
    expect(roll(fork(world, { seed: 1 }))).not.toEqual(roll(world));
  });

  test('made inside a simulation outlives it, and shares opaque values', () => {
    const [world, mesh] = [empty(), new AbortController()];
    const twin = world.simulate(() => (world.spawn(Mesh(mesh)), fork(world)));
    expect(world.size).toBe(0);
    expect(twin.query(Mesh).single()[1]).toBe(mesh);
  });
});

describe('copyEntities', () => {
  test('copies the values, maps the ids and leaves the source alone', () => {
    const [from, to, mesh] = [midGame(), empty(), new AbortController()];
    from.insert(rat, Mesh(mesh));
    to.spawnMany(10);
    const before = save(from);
    expect([...copyEntities(from, to, [rat, hero, rat])]).toEqual([
      [rat, 11],
      [hero, 12],
    ]);
    expect(to.inspect(12 as Entity)).toEqual({ ...from.inspect(hero), Likes: 11 });
    expect(to.get(11 as Entity, Likes)).toBe(12);
    expect(to.get(11 as Entity, Mesh)).toBe(mesh);
    expect(save(from)).toBe(before);
  });

  test('does not bring back a required component that was removed', () => {
    const [from, to, Unit] = [empty(), empty(), tag('Unit', { requires: [Health()] })];
    const entity = from.spawn(Unit);
    from.remove(entity, Health);
    const recorder = record(to);
    const copy = copyEntities(from, to, [entity]).get(entity)!;
    const direct = to.spawn(entry(Unit, true, { requires: false }));
    const again = empty({ definitions: [Unit] });
    replay(again, recorder.text());
    expect([to.inspect(copy), again.inspect(direct)]).toEqual([{ Unit: true }, { Unit: true }]);
  });

  test('keeps the order of links, whatever the order of the list', () => {
    const to = empty();
    const ids = copyEntities(midGame(), to, [sword, shield, hero]);
    expect(names(to, to.related(ids.get(hero)!, Carried))).toEqual(['shield', 'sword']);
  });

  test('drops a link that leaves the set in another world, and keeps it in the same one', () => {
    const [from, to] = [midGame(), midGame()];
    expect(to.has(copyEntities(from, to, [sword]).get(sword)!, Carried)).toBe(false);
    const twin = copyEntities(from, from, [sword]).get(sword);
    expect(from.related(hero, Carried)).toEqual([shield, sword, twin]);
  });

  test('lets a hook change, drop and remap values, even to a later copy', () => {
    const [from, to] = [midGame(), empty()];
    to.spawn();
    from.insert(hero, Notes(rat));
    const ids = copyEntities(from, to, [hero, rat], {
      transform(entry, source, ids) {
        if (entry.component === Notes) return Notes(ids.get(entry.value as Entity));
        return source === rat && entry.component !== Name ? [] : entry;
      },
    });
    expect(to.get(ids.get(hero)!, Notes)).toBe(3);
    expect(to.inspect(ids.get(rat)!)).toEqual({ [Name.name]: 'rat' });
  });

  test('runs the systems of the destination, as one move that undoes and replays', () => {
    const escort = system({
      name: 'escort',
      on: Spawn,
      target: [Health],
      run: (_, ctx) => void ctx.spawn(Name('escort')),
    });
    const make = () => empty({ systems: [...game.systems, escort] });
    const to = make();
    const [history, recorder] = [undoHistory(to), record(to)];
    const ids = copyEntities(midGame(), to, [hero, rat]);
    expect(names(to, [...ids.values()])).toEqual(['hero', 'rat']);
    expect(to.size).toBe(4);
    const again = make();
    replay(again, recorder.text());
    expect(save(again)).toBe(save(to));
    history.undo();
    expect(to.size).toBe(0);
  });

  test('refuses a dead entity, and a hook that returns nothing', () => {
    const to = empty();
    expect(failure(() => copyEntities(midGame(), to, [hero, 3 as Entity])).code).toBe('missing');
    expect(failure(() => copyEntities(midGame(), to, hero as any)).code).toBe('bad-argument');
    expect(
      failure(() => copyEntities(midGame(), to, [hero], { transform: (() => {}) as any })).message,
    ).toContain('[] for none');
    expect(to.spawn()).toBe(1);
  });
});

describe('moveEntities', () => {
  test('takes along what would have been despawned, and unlinks what stays', () => {
    const [from, to] = [midGame(), empty()];
    const ids = moveEntities(from, to, [hero]);
    expect([...ids.keys()]).toEqual([hero, shield, sword]);
    expect(names(to, to.related(ids.get(hero)!, Carried))).toEqual(['shield', 'sword']);
    expect(from.query().entities()).toEqual([rat]);
    expect(from.has(rat, Likes)).toBe(false);
  });

  const acts = {
    rejects: (ctx: any) => ctx.reject('no'),
    cancels: (ctx: any) => ctx.cancel(),
    throws() {
      throw new Error('no');
    },
  };
  test.each([
    ['destination', 'rejects', 'rejected'],
    ['destination', 'throws', 'system-threw'],
    ['source', 'rejects', 'rejected'],
    ['source', 'throws', 'system-threw'],
    ['source', 'cancels', 'rejected'],
  ] as const)('changes neither world if a system of the %s %s', (side, act, code) => {
    const [from, to, heard] = [midGame(), empty(), vi.fn()];
    const [world, on] = side === 'source' ? [from, Despawn] : [to, Insert(Carried)];
    world.addSystem(
      system({
        name: 'veto',
        on,
        run(_, ctx) {
          if (world === to || ctx.entity === sword) acts[act](ctx);
        },
      }),
    );
    const before = [save(from), save(to)];
    for (const each of [from, to]) each.onCommit(heard);
    expect(failure(() => moveEntities(from, to, [rat, hero])).code).toBe(code);
    expect([save(from), save(to)]).toEqual(before);
    expect(heard).not.toHaveBeenCalled();
  });

  test('loses nothing when a listener of one world makes a rejected call on the other', () => {
    const [from, to] = [midGame(), empty()];
    const outcomes: boolean[] = [];
    from.onCommit(() => outcomes.push(to.run((ctx) => ctx.reject('no')).ok));
    to.onCommit(() => outcomes.push(from.run((ctx) => ctx.reject('no')).ok));
    moveEntities(from, to, [hero]);
    expect(outcomes).toEqual([false, false]);
    expect([from.size, to.size]).toEqual([1, 3]);
  });

  test('refuses one world twice, and a transaction that could undo half of it', () => {
    const [from, to] = [midGame(), empty()];
    expect(failure(() => moveEntities(from, from, [rat])).code).toBe('bad-argument');
    for (const world of [from, to])
      expect(failure(() => world.transaction(() => moveEntities(from, to, [rat]))).code).toBe('busy');
  });

  test('moves a chain far deeper than the call stack', { tags: 'long' }, () => {
    const [from, to] = [empty(), empty()];
    let last = from.spawn();
    for (let made = 1; made < 20_000; made++) last = from.spawn(Carried(last));
    const ids = moveEntities(from, to, [1 as Entity]);
    expect([from.size, to.size, to.get(ids.get(last)!, Carried)]).toEqual([0, 20_000, 19_999]);
  });
});

describe('flowGraph', () => {
  test('shows who receives each event in which order, who sends it, and who is disabled', () => {
    const late = system({ name: 'late', on: [Buy, Insert(Health)], run() {} });
    const early = system({ name: 'early', on: Buy, sends: [game.Damage, Buy], priority: 1, run() {} });
    const world = new World({ systems: [late, early] });
    world.disable(late);
    expect(flowGraph(world).split('\n  ')).toEqual([
      'flowchart LR',
      's0["early"]',
      'e0(["Buy"])',
      'e0 -->|1| s0',
      'e1(["Damage"])',
      's0 --> e1',
      's0 --> e0',
      's1["late"]',
      'e2(["Insert(Health)"])',
      'e0 -.->|2| s1',
      'e2 -.->|1| s1',
    ]);
  });

  test.each([
    '"] --> x["',
    '<img src=x>',
    '`**a**`',
    '%%{init: {}}%%',
    '#quot;&amp;',
    'fa:fa-car $$x$$',
    'direction TB',
    'é 😀',
  ])('keeps the name %s as text', (name) => {
    const world = new World({ systems: [system({ name, on: globalEvent(name), run() {} })] });
    const labels = [...flowGraph(world).matchAll(/"(.*)"/g)].map(([, label]) => label);
    for (const label of labels) expect(label).toMatch(/^(?!.*direction )([\p{L}\d (),]|#\d+;)+$/u);
    const decoded = labels.map((label) => label.replace(/#(\d+);/g, (_, code) => String.fromCodePoint(code)));
    expect(decoded).toEqual([name, name]);
  });
});
