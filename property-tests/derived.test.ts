import fc from 'fast-check';
import {
  type AnyComponent,
  type AnyEvent,
  type AnyResource,
  Changed,
  Enter,
  type Entity,
  Exit,
  type Reader,
  World,
  applyPatches,
  checksum,
  component,
  countRelated,
  derived,
  derivedResource,
  firstRelated,
  fork,
  globalEvent,
  index,
  load,
  mut,
  onPatch,
  optional,
  packed,
  relation,
  resource,
  save,
  system,
  tag,
  undoHistory,
  watch,
  without,
} from 'knockon';
import { expect } from 'vitest';
import { property } from './check';

const Base = component<number>('Base');
const Cell = component<number>('Cell');
const Stats = component<Record<string, number>>('Stats');
const Position = packed('Position', { x: 'f64' });
const Banner = tag('Banner');
const ChildOf = relation('ChildOf', { onTargetDespawn: 'despawn' });
const Follows = relation('Follows');
const Bonus = resource<number>('Bonus');
const Total = resource('Total', { default: 0 });
const At = index('At', Cell, (cell) => cell);
const Refuse = globalEvent('Refuse');

/** Each derived value, with the way to work it out from scratch. */
const rules: [AnyComponent, (world: Reader, entity: Entity) => unknown][] = [];
const resourceRules: [AnyResource, (world: Reader) => unknown][] = [];

const define: typeof derived = (name, terms, compute) => {
  const definition = derived(name, terms, compute);
  rules.push([
    definition,
    (world, entity) => {
      const values = world.query(...terms).get(entity);
      return values && compute(world, entity, ...values);
    },
  ]);
  return definition;
};
const defineResource: typeof derivedResource = (name, compute) => {
  const definition = derivedResource(name, compute);
  resourceRules.push([definition, compute]);
  return definition;
};

// The names go both with and against the order in which the values read each other.
const Power = define('Power', [Base, Cell], (world, _, base, cell) => {
  const banners = [cell - 1, cell + 1].flatMap((near) => world.lookup(At, near));
  return base + banners.filter((other) => world.has(other, Banner)).length;
});
const Strong = define('Strong', [Power], (world, _, power) =>
  power + (world.hasResource(Bonus) ? world.resource(Bonus) : 0) > 2 ? true : undefined,
);
const Idle = define('Idle', [Base, without(Strong)], (world, entity) => {
  // This throws if it sees one side of the diamond before the other.
  if ((world.get(entity, Power) ?? 0) > 2) throw new Error('Half updated');
  return world.elapsed > 2 ? undefined : world.frame;
});
const ByPower = index('ByPower', Power, (power) => power);
define('Alike', [Base], (world, _, base) => world.find(ByPower, base));
const Depth: AnyComponent<number> = define('Depth', [optional(ChildOf)], (world, _, parent) =>
  parent === undefined ? 0 : world.get(parent, Depth)! + 1,
);
define('Leads', [], (world, entity) =>
  countRelated(world, entity, Follows) > 0
    ? [firstRelated(world, entity, Follows), [...world.query(Power, Follows(entity))]]
    : undefined);
define('Keys', [Stats], (_, __, stats) => Object.keys(stats).join());
define('Far', [Position], (world, _, { x }) => (x > world.size ? x : undefined));
const Order = defineResource('Order', (world) => [...world.query(Base, optional(Idle))]);
const Champion = defineResource('Champion', (world) => world.query(Strong).first()?.[0]);
define('Crowned', [Base], (world, entity) =>
  world.hasResource(Champion) && world.resource(Champion) === entity);

const definitions = [...rules, ...resourceRules].map(([definition]) => definition);

function checkValues(world: Reader): void {
  const entities = world.query().entities();
  const all = (read: (rule: (typeof rules)[0], entity: Entity) => unknown) =>
    JSON.stringify(entities.map((entity) => rules.map((rule) => read(rule, entity))));
  expect(all(([definition], entity) => world.get(entity, definition))).toBe(
    all(([, compute], entity) => compute(world, entity)),
  );
  for (const [definition, compute] of resourceRules)
    expect(world.hasResource(definition) ? world.resource(definition) : undefined).toEqual(compute(world));
}

const events: AnyEvent[] = [
  ...[Power, Strong, Idle, Depth].flatMap((value) => [Enter(value), Exit(value), Changed(value)]),
  ...[Enter, Exit].flatMap((role) => [role(Base, without(Strong)), role(Power, Strong)]),
  Changed(Order),
];

const add = (name: string, on: AnyEvent, change: (payload: never) => number) =>
  system({
    name,
    on,
    run: (payload, ctx) => ctx.setResource(Total, ctx.resource(Total) + change(payload as never)),
  });

const systems = [
  system({ name: 'refuse', on: Refuse, run: (_, ctx) => ctx.reject('no') }),
  add('enter', Enter(Power), ([power]: number[]) => power),
  add('exit', Exit(Power), ([power]: number[]) => -power),
  add('changed', Changed(Power), (change: Record<string, number>) => change.value - change.previous),
  // A notification that writes what other derived values read.
  system({
    name: 'weaken',
    on: Enter(Strong),
    target: [Base],
    run: (_, ctx, base) => void (base === 3 && ctx.set(ctx.entity, Base, 0)),
  }),
  system({
    name: 'limit',
    on: Changed(Depth),
    run: ({ value }, ctx) => void (value > 2 && ctx.reject('too deep')),
  }),
];

const stored = [Base, Cell, Stats, Position, Banner, ChildOf, Follows, Bonus];

type Write = (world: World, a: Entity, b: Entity, n: number) => unknown;

const writes: Write[] = [
  (world, a, b, n) => world.spawn(Base(n), Cell(a % 4), b % 2 ? Banner : []),
  (world, a, _, n) => world.spawn(Base(n), Position({ x: n * 3 }), ChildOf(a)),
  (world, a, _, n) =>
    world.run((ctx) => [0, 1, 2, 3].forEach((at) => ctx.spawn(Base(n), Cell((a + at) % 4)))),
  (world, a) => world.despawn(a),
  (world, a, _, n) => world.insert(a, Base(n)),
  (world, a, _, n) => world.insert(a, Cell(n), Banner),
  (world, a, _, n) => world.remove(a, stored[n] as AnyComponent, n === 0 ? Banner : Follows),
  (world, a, b, n) => world.insert(a, Follows.at(b, n - 1)),
  (world, a, b) => b < a && world.insert(a, ChildOf(b)),
  (world, a, _, n) => world.insert(a, Stats(n % 2 ? { p: 1, q: 1 } : { q: 1, p: 1 })),
  (world, _, __, n) => (n === 0 ? world.removeResource(Bonus) : world.setResource(Bonus, n - 1)),
  (world, _, __, n) => world.tick(n / 2),
  (world, _, __, n) =>
    world.run((ctx) => ctx.query(Cell).each((e, cell) => ctx.set(e, Cell, (cell + n) % 4))),
  (world, _, __, n) => world.run((ctx) => ctx.query(mut(Position)).each((_, at) => (at.x += n))),
  (world, _, __, n) => world.run((ctx) => ctx.query(mut(Position)).chunks((_, { x }) => x.fill(n * 4))),
  (world, a, _, n) =>
    world.run((ctx) => {
      if (ctx.has(a, Base)) ctx.set(a, Base, n);
      ctx.simulate(checkValues);
    }),
];

const write = fc.record({ which: fc.nat(writes.length - 1), a: fc.nat(30), b: fc.nat(30), n: fc.nat(3) });
const how = fc.constantFrom('do', 'do', 'do', 'do', 'reject', 'simulate', 'undo', 'load', 'fork', 'compact');
const program = fc.array(fc.tuple(how, fc.array(write, { minLength: 1, maxLength: 3 })), {
  size: 'large',
  maxLength: 25,
});

function apply(world: World, list: { which: number; a: number; b: number; n: number }[]): void {
  for (const { which, a, b, n } of list) {
    const all = world.query().entities();
    if (all.length > 0) writes[which](world, all[a % all.length], all[b % all.length], n);
    else world.spawn(Base(n), Cell(n));
  }
}

function follow(world: World) {
  const received: unknown[] = [];
  for (const event of events)
    world.on(event, (payload, entity) => received.push([event.name, entity, payload]));
  const followed = { world, received, history: undoHistory(world), watched: select(world) };
  watch(world, select, (value) => (followed.watched = value));
  return followed;
}

const select = (world: Reader) => [...world.query(Power, optional(Strong))];
const newWorld = () => new World({ systems, definitions: [...definitions, ...stored], seed: 1 });

property(
  'derived values equal a full recomputation, and owe nothing to what was rolled back, undone or cached',
  [program],
  (steps) => {
    let subject = follow(newWorld());
    // It does only the accepted calls, and has no listener but those of this test.
    const plain = follow(newWorld());
    const quiet = newWorld();
    const [start, patches] = [save(quiet), [] as string[]];
    onPatch(quiet, (patch) => patches.push(patch));

    for (const [how, list] of steps) {
      const { world, history } = subject;
      const run = (on: World) => on.transaction(() => apply(on, list));
      if (how === 'do') [world, plain.world, quiet].forEach(run);
      if (how === 'reject') world.transaction(() => (apply(world, list), world.send(Refuse)));
      if (how === 'simulate') world.simulate(() => (run(world), checkValues(world)));
      if (how === 'compact') world.compact();
      if (how === 'fork') subject = follow(fork(world));
      if (how === 'load' || how === 'undo') {
        const text = save(world);
        history.clear();
        run(world);
        if (how === 'load' || !history.undo()) load(world, text);
        subject.received.length = 0;
      }
      checkValues(subject.world);
      expect(subject.watched).toEqual(select(subject.world));
      expect(subject.received.splice(0)).toEqual(plain.received.splice(0));
      expect(checksum(subject.world)).toBe(checksum(plain.world));
      expect(quiet.resource(Total)).toBe(select(quiet).reduce((sum, [, power]) => sum + power, 0));
    }
    expect(save(quiet)).toBe(save(subject.world));
    expect(applyPatches(start, patches)).toBe(save(quiet));
  },
  25,
);
