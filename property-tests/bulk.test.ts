// Each bulk change gives exactly what its loop gives, whoever is observing and whatever is queued around it.
import fc from 'fast-check';
import {
  Changed,
  Despawn,
  Enter,
  Exit,
  Insert,
  Remove,
  Spawn,
  World,
  applyPatches,
  component,
  derived,
  despawnAll,
  formatTrace,
  globalEvent,
  index,
  insertAll,
  onPatch,
  onTrace,
  packed,
  relation,
  removeAll,
  save,
  spawnAll,
  system,
  tag,
  undoHistory,
  watch,
  without,
} from 'knockon';
import { expect } from 'vitest';
import { property } from './check';

const Plain = component('Plain');
const Cells = packed('Cells', { a: 'f32', b: 'i16' });
const Mark = tag('Mark');
const Needy = component('Needy', { requires: [Mark] });
const Owner = relation('Owner', { onTargetDespawn: 'despawn' });
const KINDS = [Plain, Cells, Mark, Needy, Owner];
const ByPlain = index('ByPlain', Plain, ({ n }) => n % 3);
const ByCells = index('ByCells', Cells, ({ b }) => b % 3);
const Double = derived('Double', [Plain], (_world, _entity, { n }) => 2 * n);
const Echo = globalEvent('Echo');

const entryOf = (kind, n) => [Plain({ n }), Cells({ a: n / 2, b: n }), Mark, Needy({ n }), Owner(n)][kind];
const QUERIES = [[], [Plain], [Cells], [Mark], [without(Mark)], [Plain, without(Cells)], [Owner(1)]];
const EVENTS = [
  ...[Spawn, Despawn, Insert(Plain), Insert(Mark), Remove(Cells), Remove(Mark)],
  ...[Changed(Plain), Changed(Cells), Enter(Cells), Enter(Plain, Mark), Exit(Plain), Exit(Mark)],
];

const BULK = { spawnAll, insertAll, removeAll, despawnAll };
const LOOPS = {
  spawnAll: (ctx, count, ...entries) => Array.from({ length: count }, () => ctx.spawn(...entries)),
  insertAll: (ctx, fetcher, ...entries) => fetcher.entities().forEach((one) => ctx.insert(one, ...entries)),
  removeAll: (ctx, fetcher, ...kinds) => fetcher.entities().forEach((one) => ctx.remove(one, ...kinds)),
  despawnAll: (ctx, fetcher) => fetcher.entities().forEach((one) => ctx.despawn(one)),
};

const change = fc.record({
  op: fc.constantFrom('spawn', 'spawn', 'insert', 'insert', 'remove', 'remove', 'despawn', 'one', 'system'),
  kinds: fc.uniqueArray(fc.constantFrom(0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 4), { maxLength: 3 }),
  query: fc.nat(QUERIES.length - 1),
  n: fc.integer({ min: 1, max: 24 }),
});
const call = fc.record({
  changes: fc.array(change, { minLength: 1, maxLength: 3 }),
  fate: fc.constantFrom('keep', 'keep', 'keep', 'keep', 'simulate', 'reject', 'undo', 'redo'),
});
const setup = fc.record({
  systems: fc.uniqueArray(fc.nat(EVENTS.length - 1), { maxLength: 2 }),
  extra: fc.constantFrom(
    'none',
    'none',
    'none',
    'none',
    'listener',
    'everything',
    'trace',
    'derived',
    'watch',
  ),
  maxEvents: fc.constantFrom(undefined, undefined, undefined, 40),
  maxDepth: fc.constantFrom(undefined, undefined, undefined, undefined, 2),
});

function play({ systems, extra, ...limits }, calls, how) {
  const seen = [];
  const observers = EVENTS.map((on, at) =>
    system({
      name: `observer ${at}`,
      on,
      run(_, ctx) {
        seen.push([on.name, ctx.entity, ctx.size]);
        if (ctx.entity % 5 === 0) ctx.send(Echo, ctx.entity);
      },
    }),
  );
  const echo = system({
    name: 'echo',
    on: Echo,
    run: (entity, ctx) => (entity < 0 ? ctx.reject('no') : void seen.push(['echo', entity, ctx.size])),
  });
  const world = new World({
    seed: 1,
    systems: [echo, ...systems.map((at) => observers[at])],
    definitions: extra === 'derived' ? [Double] : [],
    ...limits,
  });
  const history = undoHistory(world);
  const start = save(world);
  const patches = [];
  onPatch(world, (patch) => patches.push(patch));
  world.onCommit((commit) => seen.push(commit));
  if (extra === 'listener') world.on(Enter(Mark), (_, entity) => seen.push(entity));
  if (extra === 'everything') world.on('*', (event, _, entity) => seen.push([event.name, entity]));
  if (extra === 'trace') onTrace(world, (trace) => seen.push(formatTrace(trace)));
  if (extra === 'watch')
    watch(
      world,
      (reader) => reader.query(Cells).entities(),
      (all) => seen.push(all),
    );

  function queue(ctx, { op, kinds, query, n }) {
    const entries = kinds.map((kind) => entryOf(kind, n));
    const fetcher = ctx.query(...QUERIES[query]);
    if (op === 'spawn') seen.push(how.spawnAll(ctx, n, ...entries));
    else if (op === 'insert') how.insertAll(ctx, fetcher, ...entries);
    else if (op === 'remove') how.removeAll(ctx, fetcher, ...kinds.map((kind) => KINDS[kind]));
    else if (op === 'despawn') how.despawnAll(ctx, fetcher);
    else if (op === 'one') ctx.despawn(n);
    else ctx.addSystem(observers[n % observers.length]);
  }
  function attempt(changes, reject) {
    try {
      const outcome = world.run((ctx) => {
        for (const one of changes) queue(ctx, one);
        if (reject) ctx.send(Echo, -1);
      });
      seen.push(outcome, world.query().entities());
    } catch (error) {
      if (error.code === 'system-threw') throw error;
      seen.push(error.message);
    }
  }

  for (const { changes, fate } of calls) {
    if (fate === 'simulate') world.simulate(() => attempt(changes, false));
    else attempt(changes, fate === 'reject');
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
  'a bulk change equals its loop: ids, row order, notifications, traces, limits, patches and rollback',
  [setup, fc.array(call, { minLength: 3, maxLength: 8 })],
  (options, calls) => void expect(play(options, calls, BULK)).toEqual(play(options, calls, LOOPS)),
  60,
);
