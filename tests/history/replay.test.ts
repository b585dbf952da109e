import {
  World,
  component,
  globalEvent,
  interceptRandom,
  load,
  record,
  replay,
  save,
  system,
  undoHistory,
} from 'knockon';
import { describe, expect, test, vi } from 'vitest';
import { pack } from '../persistence/edit';
import { failure } from '../persistence/failure';
import * as game from '../persistence/game';
import { Buy, Damage, Gold, Health, empty, hero, midGame, moves } from '../persistence/game';

function played(options = {}) {
  const world = midGame();
  const recorder = record(world, options);
  const states = [save(world), ...moves.map((move) => (move(world), save(world)))];
  return { world, recorder, states, text: recorder.text() };
}

function expectReplays(world: World, text: string, again = empty()) {
  replay(again, text);
  expect(save(again)).toBe(save(world));
}

test('a replay seeks to any position, forward and back', () => {
  const { text, states } = played();
  const world = empty();
  const player = replay(world, text, { to: 0 });
  expect(player.length).toBe(moves.length);
  for (const position of [0, 3, 10, 4, 4, 9, 0]) {
    player.seek(position);
    expect([player.position, save(world)]).toEqual([position, states[position]]);
  }
  expect(failure(() => player.seek(11)).code).toBe('bad-argument');
});

test('a replay runs the rules, so listeners receive the game again', () => {
  const [world, heard] = [empty(), vi.fn()];
  world.on(Buy, heard);
  replay(world, played().text);
  expect(heard.mock.calls.map(([item]) => item)).toEqual(['lamp']);
});

test('only accepted transactions are kept, until stop', () => {
  const world = midGame();
  const recorder = record(world);
  world.send(Buy, 'crown');
  world.simulate(() => world.tick());
  failure(() => world.sendTo(hero, Damage, -1));
  world.transaction(() => [
    world.spawn(),
    world.transaction(() => [world.spawn(), world.send(Buy, 'crown')]),
    world.tick(),
  ]);
  recorder.stop();
  expectReplays(world, recorder.text());
  world.tick();
  expect(recorder.length).toBe(1);
});

test('undo, redo, load, runSystem and an opaque entry are kept as their changes', () => {
  const world = midGame();
  const [history, recorder] = [undoHistory(world), record(world)];
  world.despawn(hero);
  history.undo();
  history.redo();
  load(world, save(midGame()));
  world.runSystem(game.hurt, 6, hero);
  world.spawn(Health(), component<object>('Mesh', { opaque: true })(new AbortController()));
  world.clear();
  expectReplays(world, recorder.text());
});

test('systems that are disabled, enabled, added and removed replay, even after a seek back', () => {
  const world = empty();
  world.spawn(game.Position());
  world.disable(game.drift);
  const recorder = record(world);
  for (const change of [
    () => {},
    () => world.enable(game.drift),
    () => world.addSystem(game.tax),
    () => world.removeSystem(game.drift),
  ]) {
    change();
    world.tick(1);
  }
  const again = empty();
  const player = replay(again, recorder.text());
  player.seek(0);
  player.seek(player.length);
  expect([save(again), again.systems()]).toEqual([save(world), world.systems()]);
});

test('a system that is disabled in the same transaction as a run stays disabled in the replay', () => {
  const world = empty();
  const recorder = record(world);
  world.transaction(() => [world.disable(game.drift), world.run((ctx) => ctx.spawn(game.Position()))]);
  world.tick(1);
  expectReplays(world, recorder.text());
});

test('systems that are added and removed from outside in the same transaction as a run replay', () => {
  const world = empty();
  const recorder = record(world);
  const spawn = () => world.run((ctx) => ctx.spawn(game.Position()));
  world.transaction(() => [spawn(), world.addSystem(game.tax), world.removeSystem(game.drift), spawn()]);
  world.tick(1);
  expectReplays(world, recorder.text());
});

test('a payload is kept as it was sent, whatever becomes of the object', () => {
  const Pay = globalEvent<{ coins: number }>('Pay');
  const pay = system({ name: 'pay', on: Pay, run: ({ coins }, ctx) => ctx.setResource(Gold, { coins }) });
  const make = () => empty({ systems: [pay], definitions: [Gold] });
  const [world, payload] = [make(), { coins: 1 }];
  const recorder = record(world);
  world.transaction(() => [world.send(Pay, payload), payload.coins++]);
  expectReplays(world, recorder.text(), make());
});

test('a recording that an editor has saved again still replays', () => {
  const { world, text } = played();
  expectReplays(world, `\uFEFF${JSON.stringify(JSON.parse(text), null, 2).replaceAll('\n', '\r\n')}`);
});

describe('a replay under other rules names the first call that', () => {
  test.each<[string, string, (ctx: any) => void]>([
    ['gives another state', 'the state after it differs', (ctx) => ctx.random.float()],
    ['is rejected', 'it was rejected (closed)', (ctx) => ctx.reject('closed')],
    ['throws', 'it threw', (ctx) => ctx.nothing()],
  ])('%s', (_, why, act) => {
    const extra = system({ name: 'extra', on: Buy, run: (_, ctx) => void act(ctx) });
    const error = failure(() => replay(empty({ systems: [...game.systems, extra] }), played().text));
    expect([error.code, error.message]).toEqual([
      'diverged',
      expect.stringContaining(`call 3 of 10 (send Buy): ${why}`),
    ]);
  });

  test('has a checksum, if only some have', () => {
    const extra = system({ name: 'extra', on: Buy, run: (_, ctx) => void ctx.spawn() });
    const { text } = played({ checksumEvery: 5 });
    expect(text.match(/checksum/g)).toHaveLength(2);
    expect(failure(() => replay(empty({ systems: [...game.systems, extra] }), text)).code).toBe('diverged');
  });
});

const { text } = played();
const withFields = (fields: object) => JSON.stringify({ ...JSON.parse(text), ...fields });
test.each([
  ['is cut short', 'bad-data', text.slice(0, -9)],
  ['is a save', 'bad-data', save(empty())],
  ['has a newer format', 'newer-version', withFields({ format: 4 })],
  ['has no start', 'bad-data', withFields({ start: null })],
  ['has an empty step', 'bad-data', withFields({ steps: [{}] })],
  ['names an unknown event late on', 'unknown-definition', text.replace('event Curse', 'event Bless')],
  ...['dispose', 'run', 'constructor', '__proto__'].map((method) => [
    `calls ${method}`,
    'bad-data',
    withFields({ steps: [{ calls: pack([[method]]) }] }),
  ]),
])('a recording that %s is refused before the world is touched', (_, code, damaged) => {
  const world = empty();
  expect(failure(() => replay(world, damaged)).code).toBe(code);
  expect(save(world)).toBe(save(empty()));
});

describe('interceptRandom', () => {
  const roll = (world: World) => world.run((ctx) => ctx.random.int(1, 1e9));

  test('decides each roll until it is stopped, while the real numbers are still drawn', () => {
    const [world, twin, decide] = [empty(), empty(), vi.fn(() => 6)];
    const stop = interceptRandom(world, decide);
    expect(roll(world)).toMatchObject({ value: 6 });
    expect(decide.mock.calls).toEqual([
      [{ method: 'int', args: [1, 1e9], position: 0, value: (roll(twin) as any).value }],
    ]);
    expect(failure(() => interceptRandom(world, decide)).code).toBe('busy');
    stop();
    expect(roll(world)).toEqual(roll(twin));
  });

  test('leaves a simulation with its own seed alone', () => {
    const world = empty();
    interceptRandom(world, () => 6);
    expect(world.simulate(roll, { seed: 1 })).toEqual(empty().simulate(roll, { seed: 1 }));
    expect(world.simulate(roll)).toMatchObject({ value: 6 });
  });
});
