import { World, applyPatches, component, load, onPatch, save, undoHistory } from 'knockon';
import { all, answer, choice, choose, flow, flows, prompts, start } from 'knockon/flow';
import { expect, test } from 'vitest';
import { pack, unpack } from './edit';
import { failure } from './failure';
import { Buy, Health, Position, empty, hero, midGame, moves } from './game';

function follow(world: World) {
  const [start, patches] = [save(world), [] as string[]];
  const stop = onPatch(world, (patch) => patches.push(patch));
  return { start, patches, stop };
}

test('each patch takes the save from before a transaction to the save from after it', () => {
  const world = midGame();
  const history = undoHistory(world);
  const { start, patches } = follow(world);
  let text = start;
  for (const move of [...moves, history.undo, history.undo, history.redo, () => load(world, start)]) {
    move(world);
    text = applyPatches(text, patches.slice(-1));
    expect(text).toBe(save(world));
  }
  expect(applyPatches(start, patches)).toBe(text);
});

test('a rejected, simulated or idle call gives no patch, and nor does any after stop', () => {
  const world = midGame();
  const { patches, stop } = follow(world);
  world.send(Buy, 'crown');
  world.simulate(() => world.tick());
  world.run(() => {});
  stop();
  world.tick();
  expect(patches).toEqual([]);
});

test('patches come in order when a listener calls the world', () => {
  const world = empty();
  world.onCommit(() => world.size < 3 && world.spawn(Health({ hp: world.size })));
  const { start, patches } = follow(world);
  world.spawn(Health());
  expect([patches.length, applyPatches(start, patches)]).toEqual([3, save(world)]);
});

test('a patch is as small in a large world as in a small one', () => {
  const [small, large] = [10, 10_000].map((count) => {
    const world = empty();
    world.spawnMany(count, [Health(), Position()]);
    const { patches } = follow(world);
    world.despawn(hero);
    return patches[0].length;
  });
  expect(large).toBeLessThan(small + 20);
});

test('patches follow entities that gain and lose an opaque component', () => {
  const [world, Mesh] = [empty(), component<object>('Mesh', { opaque: true })];
  const [a, b, c] = world.spawnMany(3, (at) => Health({ hp: at + 1 }));
  const { start, patches } = follow(world);
  world.insert(a, Mesh({}));
  world.insert(a, Health({ hp: 9 }));
  world.despawn(c);
  world.insert(b, Mesh({}));
  world.remove(a, Mesh);
  expect(applyPatches(start, patches)).toBe(save(world));
});

test('the version of the save is kept', () => {
  const world = empty();
  const start = save(world, { version: 4 });
  const { patches } = follow(world);
  world.spawn();
  expect(applyPatches(start, patches)).toBe(save(world, { version: 4 }));
});

test('a patch that is damaged, newer or asks for rows that it does not give is refused', () => {
  const world = empty();
  const { start, patches } = follow(world);
  world.spawn(Position());
  world.spawn(Position());
  const file = JSON.parse(patches[0]);
  const vast = unpack(file.changes);
  vast.slices[0].size = 2 ** 40;
  const codeOf = (patch: string) => failure(() => applyPatches(start, [patch])).code;
  for (const patch of [
    patches[0].slice(0, -5),
    start,
    patches[1],
    JSON.stringify({ ...file, changes: pack(vast) }),
  ])
    expect(codeOf(patch)).toBe('bad-data');
  expect(codeOf(JSON.stringify({ ...file, format: 4 }))).toBe('newer-version');
});

test('patches with a gap, a repeat or a swap are refused', () => {
  const world = midGame();
  const { start, patches } = follow(world);
  for (const hp of [1, 2, 3]) world.insert(hero, Health({ hp }));
  for (const order of [
    [0, 2],
    [0, 0],
    [1, 0],
  ])
    expect(
      failure(() =>
        applyPatches(
          start,
          order.map((at) => patches[at]),
        ),
      ).code,
    ).toBe('bad-data');
});

/** Two loops side by side. The first keeps calling another flow, which shifts the second among the tasks. */
function longFlows(steps) {
  const Pick = choice('Pick');
  const inner = flow('inner', function* (by) {
    yield* choose(Pick, { by, options: [1] });
  });
  const loop = flow('loop', function* (by) {
    for (let step = 0; ; step++) yield* step % 2 ? inner(by) : choose(Pick, { by, options: [1] });
  });
  const both = flow('both', function* () {
    yield* all([loop('ann'), loop('bob')]);
  });
  const world = new World({ systems: flows([both, loop, inner, Pick]) });
  world.run((ctx) => void start(ctx, both()));
  const [first, patches] = [save(world), []];
  onPatch(world, (patch) => patches.push(patch));
  for (let step = 0; step < steps; step++) answer(world, prompts(world, step % 3 ? 'ann' : 'bob')[0], 1);
  return { world, first, patches };
}

test("a patch has only what was added to a flow's long log", { tags: 'long' }, () => {
  const { world, first, patches } = longFlows(3000);
  expect([patches[0], patches.at(-1)].map((patch) => JSON.parse(patch).format)).toEqual([1, 3]);
  expect(Math.max(...patches.slice(200).map(({ length }) => length))).toBeLessThan(patches[0].length);
  expect(applyPatches(first, patches)).toBe(save(world));
});

test('a compact patch with any part replaced is applied or refused as bad data', { tags: 'long' }, () => {
  const { first, patches } = longFlows(200);
  const last = JSON.parse(patches.pop());
  const before = applyPatches(first, patches);
  const codes = new Set();
  (function replaceEach(list) {
    list.forEach((part, at) => {
      for (const other of [null, -1, 1e9, '__proto__', [], {}, [-4, [-7, 1]]]) {
        list[at] = other;
        try {
          applyPatches(before, [JSON.stringify(last)]);
        } catch (error) {
          codes.add(error.code ?? error);
        }
      }
      if (Array.isArray((list[at] = part))) replaceEach(part);
    });
  })(last.changes);
  expect([...codes]).toEqual(['bad-data']);
});
