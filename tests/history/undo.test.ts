import { type Commit, Despawn, Spawn, Tick, component, load, save, system, undoHistory } from 'knockon';
import { expect, test, vi } from 'vitest';
import { failure } from '../persistence/failure';
import {
  Buy,
  Carried,
  Gold,
  Health,
  drift,
  empty,
  hero,
  midGame,
  moves,
  rat,
  shield,
  sword,
} from '../persistence/game';

test('undo and redo pass through every state exactly, again and again', () => {
  const world = midGame();
  const history = undoHistory(world);
  const states = [save(world), ...moves.map((move) => (move(world), save(world)))];
  for (let round = 0; round < 2; round++) {
    for (const state of states.slice(0, -1).reverse())
      expect([history.undo(), save(world)]).toEqual([true, state]);
    expect([history.canUndo, history.undo()]).toEqual([false, false]);
    world.compact();
    for (const state of states.slice(1)) expect([history.redo(), save(world)]).toEqual([true, state]);
    expect([history.canRedo, history.redo()]).toEqual([false, false]);
    world.compact();
  }
});

test('a roll after an undo is the same roll, and a spawn the same id', () => {
  const world = empty();
  const history = undoHistory(world);
  const play = () => world.run((ctx) => [ctx.random.float(), ctx.spawn()]);
  const first = play();
  history.undo();
  expect(play()).toEqual(first);
  expect(history.canRedo).toBe(false);
});

test('a rejected, simulated or idle call is no move, and keeps what can be redone', () => {
  const world = midGame();
  const history = undoHistory(world);
  world.despawn(rat);
  history.undo();
  world.send(Buy, 'crown');
  world.simulate(() => world.tick());
  world.run(() => {});
  expect([history.canUndo, history.redo(), world.isAlive(rat)]).toEqual([false, true, false]);
});

test('undo and redo run no system, and tell onCommit the net changes', () => {
  const [world, run] = [midGame(), vi.fn()];
  world.addSystem(system({ name: 'spy', on: [Spawn, Despawn], run }));
  const history = undoHistory(world);
  world.transaction(() => [world.despawn(shield), world.setResource(Gold, { coins: 7 })]);
  run.mockClear();
  world.on('*', run);
  const commits: Commit[] = [];
  world.onCommit((commit) => commits.push(commit));
  history.undo();
  expect(world.related(hero, Carried)).toEqual([shield, sword]);
  history.redo();
  expect(run).not.toHaveBeenCalled();
  expect(commits).toMatchObject([
    {
      cause: 'undo',
      spawned: [shield],
      links: [{ source: shield, target: hero }],
      resources: [{ previous: { coins: 7 }, value: { coins: 1 } }],
    },
    { cause: 'redo', despawned: [shield], links: [], resources: [{ value: { coins: 7 } }] },
  ]);
});

test('preventUndo is a point of no return, unless its transaction is rejected', () => {
  const world = midGame();
  const history = undoHistory(world);
  world.tick();
  world.run((ctx) => [ctx.preventUndo(), ctx.reject('no')]);
  expect(history.canUndo).toBe(true);
  world.run((ctx) => ctx.preventUndo());
  world.tick();
  expect([history.undo(), history.undo(), world.frame]).toEqual([true, false, 2]);
});

test('only the latest moves are kept', () => {
  const world = empty();
  const history = undoHistory(world, { limit: 2 });
  for (let round = 0; round < 5; round++) world.spawn();
  while (history.undo());
  expect(world.size).toBe(3);
  expect(failure(() => undoHistory(world, { limit: 0 })).code).toBe('bad-argument');
});

test('load, a new system, clear and stop each forget the moves', () => {
  const world = empty();
  const history = undoHistory(world);
  const added = system({ name: 'added', on: Tick, run() {} });
  for (const forget of [
    () => load(world, save(world)),
    () => world.addSystem(added),
    history.clear,
    history.stop,
  ]) {
    world.spawn();
    expect(history.canUndo).toBe(true);
    forget();
    expect(history.canUndo).toBe(false);
  }
  world.spawn();
  expect(history.canUndo).toBe(false);
});

test('disabling a system is no move, and an undo leaves it disabled', () => {
  const world = empty();
  const history = undoHistory(world);
  world.spawn();
  world.disable(drift);
  history.undo();
  expect([world.size, world.isEnabled(drift)]).toEqual([0, false]);
});

test('undo brings an opaque value back', () => {
  const [world, Mesh, mesh] = [empty(), component<object>('Mesh', { opaque: true }), new AbortController()];
  const entity = world.spawn(Mesh(mesh));
  const history = undoHistory(world);
  world.despawn(entity);
  history.undo();
  expect(world.get(entity, Mesh)).toBe(mesh);
});

test('a listener may undo the move that it learns of, but a transaction may not', () => {
  const world = empty();
  const history = undoHistory(world);
  world.on(Spawn, () => history.undo());
  world.spawn(Health());
  expect([world.size, history.canRedo]).toEqual([0, true]);
  expect(failure(() => world.transaction(() => history.redo())).code).toBe('busy');
});
