// A run of like changes that nobody observes is applied as one batch. A listener to everything turns that off.
import fc from 'fast-check';
import { World, applyPatches, component, index, onPatch, packed, save, tag, undoHistory } from 'knockon';
import { expect } from 'vitest';
import { property } from './check';

const Plain = component('Plain');
const Cells = packed('Cells', { a: 'f32', b: 'i16' });
const Mark = tag('Mark');
const KINDS = [Plain, Cells, Mark];
const ByPlain = index('ByPlain', Plain, ({ n }) => n % 3);
const ByCells = index('ByCells', Cells, ({ b }) => b % 3);

const entryOf = (kind, n) => [Plain({ n }), Cells({ a: n / 2, b: n }), Mark][kind];

const run = fc.record({
  op: fc.constantFrom('spawn', 'spawn', 'insert', 'remove', 'despawn'),
  kinds: fc.uniqueArray(fc.nat(2), { maxLength: 2 }),
  // Mostly neighbours, so that runs are long; sometimes an entity twice, or a dead one.
  targets: fc.array(fc.constantFrom(1, 1, 1, 1, 1, 1, 0, -1, 7), { maxLength: 40, size: 'max' }),
  start: fc.integer({ min: 1, max: 60 }),
});
const call = fc.record({
  runs: fc.array(run, { minLength: 1, maxLength: 4 }),
  fate: fc.constantFrom('keep', 'keep', 'keep', 'simulate', 'undo', 'redo'),
});

function queue(ctx, { op, kinds, targets, start }) {
  let entity = start;
  for (const stride of targets) {
    entity += stride;
    const entries = kinds.map((kind) => entryOf(kind, entity));
    if (op === 'spawn') ctx.spawn(...entries);
    else if (op === 'insert') ctx.insert(entity, ...entries);
    else if (op === 'remove') ctx.remove(entity, ...kinds.map((kind) => KINDS[kind]));
    else ctx.despawn(entity);
  }
}

function play(calls, observed, maxEvents) {
  const world = new World({ seed: 1, maxEvents });
  const history = undoHistory(world);
  const start = save(world);
  const patches = [];
  const seen = [];
  onPatch(world, (patch) => patches.push(patch));
  world.onCommit((commit) => seen.push(commit));
  if (observed) world.on('*', () => {});
  for (const { runs, fate } of calls) {
    const make = () => world.run((ctx) => runs.forEach((one) => queue(ctx, one)));
    try {
      if (fate === 'simulate') seen.push(world.simulate(() => make() && save(world)));
      else make();
    } catch (error) {
      seen.push(error.code);
    }
    if (fate === 'undo' || fate === 'redo') history.undo();
    if (fate === 'redo') history.redo();
    seen.push(
      save(world),
      [0, 1, 2].map((key) => [world.lookup(ByPlain, key), world.lookup(ByCells, key)]),
    );
  }
  expect(applyPatches(start, patches)).toBe(save(world));
  return seen;
}

property(
  'changes that are applied as a batch do just what they would one by one',
  [fc.array(call, { minLength: 4, maxLength: 10 }), fc.constantFrom(1000, 1000, 50)],
  (calls, maxEvents) => void expect(play(calls, false, maxEvents)).toEqual(play(calls, true, maxEvents)),
  60,
);
