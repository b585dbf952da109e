import {
  Changed,
  Despawn,
  type Entity,
  Exit,
  Insert,
  Name,
  Spawn,
  Tick,
  type TracedCall,
  World,
  component,
  entityEvent,
  formatTrace,
  globalEvent,
  mut,
  onTrace,
  packed,
  relation,
  resource,
  save,
  system,
  tag,
  trace,
} from 'knockon';
import { describe, expect, test } from 'vitest';
import { failure } from '../persistence/failure';
import { midGame, moves } from '../persistence/game';

const Health = component('Health', { default: { hp: 10 } });
const Armor = component<number>('Armor');
const Position = packed('Position', { x: 'f32' });
const Unit = tag('Unit', { requires: [Health({ hp: 99 })] });
const ChildOf = relation('ChildOf', { onTargetDespawn: 'despawn' });
const Gold = resource('Gold', { default: { coins: 5 } });
const Damage = entityEvent<number>('Damage');
const Click = entityEvent('Click', { bubbles: ChildOf });
const Buy = globalEvent<number>('Buy');

const systems = [
  system({
    name: 'absorb',
    on: Damage,
    target: [Armor],
    run: (amount, ctx, armor) => ctx.replace(amount - armor),
  }),
  system({
    name: 'hurt',
    on: Damage,
    target: [mut(Health)],
    run: (amount, _, health) => void (health.hp -= amount),
  }),
  system({
    name: 'die',
    on: Changed(Health),
    run({ value }, ctx) {
      if (value.hp > 0) return;
      ctx.despawn(ctx.entity);
      ctx.sendTo(ctx.entity, Damage, 1);
    },
  }),
  system({
    name: 'clamp',
    on: Insert(Health),
    run({ hp }, ctx) {
      if (hp > 20) ctx.replace({ hp: 20 });
    },
  }),
  system({ name: 'loot', on: Exit(Health), run: (_, ctx) => void ctx.spawn(Name('bones')) }),
  system({
    name: 'press',
    on: Click,
    run(_, ctx) {
      if (ctx.has(ctx.entity, Armor)) ctx.cancel();
    },
  }),
  system({
    name: 'pay',
    on: Buy,
    run(price, ctx) {
      const left = (ctx.mutResource(Gold).coins -= price);
      if (price < 0) throw new Error('no refunds');
      if (left < 0) ctx.reject('too poor', { short: -left });
    },
  }),
];

const [knight, sword] = [1, 2] as Entity[];

function setUp() {
  const world = new World({ systems, seed: 1 });
  world.spawn(Name('knight'), Health(), Armor(2));
  world.spawn(Name('sword'), ChildOf(knight));
  return world;
}

const explain = (act: (world: World) => unknown, world = setUp()) => `\n${formatTrace(trace(world, act))}`;

describe('formatTrace shows', () => {
  test('a cascade, with names, old and new values, senders and what was dropped', () => {
    expect(explain((world) => world.sendTo(knight, Damage, 12))).toBe(`
Damage 12 on knight#1
├─ absorb replaced it with 10
├─ hurt ran
│  └─ knight#1 Health.hp: 10 → 0
├─ Changed(Health) on knight#1
│  └─ die ran
├─ despawn knight#1 (from die)
│  ├─ sword#2 despawned with it
│  ├─ Exit(Health) on knight#1
│  │  └─ loot ran
│  └─ spawn bones#3 (from loot)
└─ Damage 1 on knight#1 (from die) was dropped: the entity is dead`);
  });

  test('a spawn, with what it required and what its Insert systems did', () => {
    expect(explain((world) => world.spawn(Name('page'), Unit, ChildOf(knight)))).toBe(`
spawn page#3
├─ Insert(Health) { hp: 99 } on page#3
│  └─ clamp replaced it with { hp: 20 }
├─ page#3 gained ChildOf knight#1
├─ page#3 gained Health { hp: 20 }
└─ page#3 gained Unit`);
  });

  test('where a bubbling event was cancelled', () => {
    expect(explain((world) => world.sendTo(sword, Click))).toBe(`
Click on sword#2
├─ press ran
└─ press cancelled it at knight#1`);
  });

  test('an event that no system matched', () => {
    expect(explain((world) => world.sendTo(sword, Damage, 1))).toBe(
      '\nDamage 1 on sword#2 reached no system',
    );
  });

  test('a rejection, with what it undid and its details', () => {
    expect(explain((world) => world.send(Buy, 8))).toBe(`
Buy 8
└─ pay rejected it: too poor
   └─ Gold.coins: 5 → -3
Rejected, so nothing changed: too poor { short: 3 }`);
  });

  test('a throw, with what the system had written', () => {
    const text = explain((world) => failure(() => world.send(Buy, -1)));
    expect(text).toMatch(
      /^\nBuy -1\n└─ pay threw\n {3}└─ Gold.coins: 5 → 6\nThrew, so nothing changed: .*no refunds/,
    );
  });

  test('which parts of a transaction were undone or simulated', () => {
    const nested = (world: World) =>
      world.transaction(() => {
        world.setResource(Gold, { coins: 2 });
        world.transaction(() => [world.remove(knight, Armor), world.send(Buy, 3)]);
        world.simulate(() => world.send(Buy, 1));
      });
    expect(explain(nested)).toBe(`
transaction
├─ setResource Gold
│  └─ Gold.coins: 5 → 2
├─ remove Armor from knight#1 (undone)
│  └─ knight#1 lost Armor
├─ Buy 3 (undone)
│  └─ pay rejected it: too poor
│     └─ Gold.coins: 2 → -1
└─ Buy 1 (simulated)
   └─ pay ran
      └─ Gold.coins: 2 → 1`);
  });

  test('a frame, with its timers, rolls and column writes', () => {
    const world = setUp();
    world.insert(sword, Position());
    world.schedule({ frames: 1 }, Buy, 6);
    world.addSystem(
      system({
        name: 'drift',
        on: Tick,
        fetch: { all: [mut(Position)] },
        run(_, ctx) {
          ctx.fetch.all.chunks((_, { x }) => void (x[0] = 0.1));
          ctx.schedule({ frames: 2 }, Buy, ctx.random.int(1, 6));
        },
      }),
    );
    expect(explain(() => world.tick(), world)).toBe(`
tick
├─ Buy 6 (from a timer) (undone)
│  └─ pay rejected it: too poor
│     └─ Gold.coins: 5 → -1
└─ Tick { dt: 0, elapsed: 0, frame: 1 }
   └─ drift ran
      ├─ rolled int(1, 6): 5
      ├─ sword#2 Position.x: 0 → 0.1
      └─ scheduled Buy 5 for frame 3`);
  });

  test('the one part of a long value that changed', () => {
    const Board = component('Board', {
      default: { cells: Array(64).fill(0), log: Array(20).fill(''), seen: new Map() },
    });
    const world = setUp();
    world.insert(sword, Board());
    const edit = () =>
      world.run((ctx) => {
        const board = ctx.mut(sword, Board);
        board.cells[40] = 1;
        board.log.push('e4');
        board.seen.set('a', 1);
      });
    expect(explain(edit, world)).toBe(`
run
├─ sword#2 Board.cells[40]: 0 → 1
├─ sword#2 Board.log[20…]: [] → ['e4']
└─ sword#2 Board.seen['a']: undefined → 1`);
  });

  test('a system that writes to many entities in a few lines', () => {
    const world = new World();
    world.spawnMany(1000, Position());
    const text = explain(
      () => world.run((ctx) => ctx.query(mut(Position)).each((_, at) => void at.x++)),
      world,
    );
    expect(text.split('\n').length).toBeLessThan(30);
    expect(text).toMatch(/… \d+ more/);
  });

  test('a very long chain in text that is in proportion to it', { tags: 'long' }, () => {
    const Count = globalEvent<number>('Count');
    const down = system({
      name: 'down',
      on: Count,
      run(left, ctx) {
        if (left > 0) ctx.send(Count, left - 1);
      },
    });
    const lines = explain((world) => world.send(Count, 12_000), new World({ systems: [down] })).split('\n');
    expect(lines.at(-2)).toContain('Count 0');
    expect(lines.every((line) => line.length < 120)).toBe(true);
  });

  test('names and reasons with nothing that a terminal would act on', () => {
    const text = explain((world) => [
      world.spawn(Name('a\u001b[2J\nb')),
      world.run((ctx) => ctx.reject('\r\u202e')),
    ]);
    expect(text).toContain('spawn a\\u001b[2J\\u000ab#3');
    expect(text).toContain('nothing changed: \\u000d\\u202e');
  });

  test("nothing of a system's own simulation", () => {
    const text = explain((world) =>
      world.run((ctx) => ctx.simulate((trial) => trial.sendTo(knight, Damage, 99))),
    );
    expect(text).toBe('\nrun');
  });
});

test('tracing changes nothing that a world does', () => {
  const [traced, plain] = [midGame(), midGame()];
  onTrace(traced, formatTrace);
  for (const move of moves)
    expect([trace(traced, move).value, save(traced)]).toEqual([move(plain), save(plain)]);
});

test('a trace ends with its function, even one that throws', () => {
  const world = setUp();
  const { calls } = trace(world, () => world.send(Buy, 1));
  expect(failure(() => trace(world, () => world.send(Buy, -1))).code).toBe('system-threw');
  expect(calls).toMatchObject([
    { name: 'Buy', outcome: { ok: true }, steps: [{ payload: 1, runs: [{ system: 'pay' }] }] },
  ]);
});

describe('onTrace', () => {
  function follow(world: World, options = {}) {
    const calls: TracedCall[] = [];
    return { calls, stop: onTrace(world, (call) => calls.push(call), options) };
  }

  test('receives accepted, rejected and thrown calls but no simulated ones, until it is stopped', () => {
    const world = setUp();
    const { calls, stop } = follow(world);
    world.send(Buy, 1);
    world.send(Buy, 9);
    failure(() => world.send(Buy, -1));
    world.simulate(() => world.send(Buy, 1));
    stop();
    world.send(Buy, 1);
    expect(calls.map(({ outcome }) => outcome?.ok)).toEqual([true, false, undefined]);
  });

  test('times each run by the clock that it is given', () => {
    const world = setUp();
    let now = 0;
    const { calls } = follow(world, { clock: () => (now += 3) });
    world.send(Buy, 1);
    expect(calls[0].steps[0].runs[0].duration).toBe(3);
  });

  test('only counts the steps past its limit, again for each call, while a trace beside it sees all', () => {
    const world = setUp();
    world.addSystem(system({ name: 'greet', on: [Spawn, Despawn], run() {} }));
    const { calls } = follow(world, { limit: 3 });
    const whole = trace(world, () => world.spawnMany(10, Health()));
    world.send(Buy, 1);
    expect(calls.map(({ steps, omitted }) => [steps.length, omitted])).toEqual([
      [3, 7],
      [1, 0],
    ]);
    expect(calls[0].steps).toEqual(whole.calls[0].steps.slice(0, 3));
    expect(whole.calls[0].steps).toHaveLength(10);
    expect(formatTrace(calls[0])).toMatch(/7 more/);
  });
});
