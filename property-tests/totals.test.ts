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
  component,
  mut,
  packed,
  relation,
  system,
  tag,
  without,
} from 'knockon';
import { expect } from 'vitest';
import { property } from './check';

const A = component('A');
const B = packed('B', { n: 'i32' });
const Hidden = tag('Hidden');
const ChildOf = relation('ChildOf', { onTargetDespawn: 'despawn' });
const DATA = { A, B };
const PARTS = { A, B, Hidden };

const EVENTS = {
  Spawn,
  Despawn,
  'Enter(A, B)': Enter(A, B),
  'Exit(A, B)': Exit(A, B),
  ...Object.fromEntries(
    [Insert, Remove, Enter, Exit, Changed].flatMap((event) =>
      Object.entries(PARTS).map(([name, part]) => [`${event.name}(${name})`, event(part)]),
    ),
  ),
};

/** Each total is the sum of `n` over the data of the entities that match. */
const TOTALS = [
  { data: [A], filters: [] },
  { data: [B], filters: [] },
  { data: [A, B], filters: [] },
  { data: [A], filters: [without(Hidden)] },
  { data: [B, A], filters: [without(ChildOf)] },
];

const entriesOf = (parts, n) => parts.map((name) => (name === 'Hidden' ? Hidden : DATA[name]({ n })));

const EFFECTS = {
  set: (ctx, entity, { data, n }) => ctx.has(entity, DATA[data]) && ctx.set(entity, DATA[data], { n }),
  mut: (ctx, entity, { data, n }) => ctx.has(entity, DATA[data]) && (ctx.mut(entity, DATA[data]).n += n),
  each: (ctx, _, { data, n }) => ctx.query(mut(DATA[data])).each((_, value) => (value.n += n)),
  chunks: (ctx, _, { n }) => ctx.query(mut(B)).chunks((_, cells) => (cells.n[0] += n)),
  insert: (ctx, entity, { parts, n }) => ctx.insert(entity, entriesOf(parts, n)),
  remove: (ctx, entity, { parts }) => ctx.remove(entity, ...parts.map((name) => PARTS[name])),
  spawn: (ctx, _, { parts, n }) => ctx.spawn(entriesOf(parts, n)),
  child: (ctx, entity, { parts, n }) => ctx.spawn(entriesOf(parts, n), ChildOf(entity)),
  despawn: (ctx, entity) => ctx.despawn(entity),
};

const effect = fc.record({
  kind: fc.constantFrom(...Object.keys(EFFECTS)),
  data: fc.constantFrom(...Object.keys(DATA)),
  parts: fc.subarray(Object.keys(PARTS), { minLength: 1 }),
  n: fc.nat(5),
  other: fc.option(fc.nat(9), { freq: 2 }),
});
const rule = fc.record({
  on: fc.constantFrom(...Object.keys(EVENTS)),
  priority: fc.integer({ min: -1, max: 1 }),
  effect,
});

function apply(ctx, effect) {
  const all = ctx.query().entities();
  const own = effect.other === null ? ctx.entity : undefined;
  EFFECTS[effect.kind](ctx, own ?? all[(effect.other ?? 0) % all.length] ?? 1, effect);
}

const sum = (values) => values.reduce((total, { n }) => total + n, 0);

/** Keeps the values of the matching entities from notifications alone, and checks that each continues from the last. */
function follow({ data, filters }, subscribe) {
  const known = new Map();
  const kept = { total: 0 };
  subscribe(Enter(...data, ...filters), (values, entity) => {
    known.set(entity, [...values]);
    kept.total += sum(values);
  });
  subscribe(Exit(...data, ...filters), (values, entity) => {
    expect(values).toEqual(known.get(entity));
    known.delete(entity);
    kept.total -= sum(values);
  });
  data.forEach((part, at) =>
    subscribe(Changed(part), ({ previous, value }, entity) => {
      if (!known.has(entity)) return;
      expect(previous).toEqual(known.get(entity)[at]);
      known.get(entity)[at] = value;
      kept.total += value.n - previous.n;
    }),
  );
  return kept;
}

property(
  'a total kept from Enter, Changed and Exit equals a recount, whichever systems write and when',
  [
    fc.array(rule, { maxLength: 12 }),
    fc.array(effect, { maxLength: 15 }),
    fc.constantFrom('systems', 'listeners', "'*'"),
  ],
  (rules, calls, keeper) => {
    // The rules may feed each other for ever, so each call has only so many effects.
    let left = 0;
    const errors = [];
    const world = new World({
      onListenerError: (error) => errors.push(error),
      systems: rules.map(({ on, priority, effect }, at) =>
        system({
          name: `rule ${at}`,
          on: EVENTS[on],
          priority,
          run: (_, ctx) => void (left-- > 0 && apply(ctx, effect)),
        }),
      ),
    });
    const receive = (on, run) =>
      world.addSystem(
        system({
          name: `keeper ${world.systems().length}`,
          on,
          run: (payload, ctx) => run(payload, ctx.entity),
        }),
      );
    const subscribe = {
      systems: receive,
      listeners: (event, listener) => world.on(event, listener),
      "'*'"(event, listener) {
        // It is given only those `Enter` and `Exit` events that a system receives.
        if (event.role !== 'Changed') receive(event, () => {});
        world.on('*', (sent, payload, entity) => sent === event && listener(payload, entity));
      },
    }[keeper];
    const kept = TOTALS.map((total) => follow(total, subscribe));

    for (const call of [{ kind: 'spawn', parts: ['A', 'B'], n: 1 }, ...calls]) {
      left = 12;
      world.run((ctx) => apply(ctx, call));
      const recounts = TOTALS.map(({ data, filters }) =>
        sum([...world.query(...data, ...filters)].flatMap(([, ...values]) => values)),
      );
      expect([kept.map(({ total }) => total), errors]).toEqual([recounts, []]);
    }
  },
  60,
);
