import { expectTypeOf, test } from 'vitest';
import {
  AddSystem,
  Changed,
  type Context,
  Despawn,
  Enter,
  type Entity,
  Exit,
  Halt,
  Insert,
  type Outcome,
  type Reader,
  Remove,
  Spawn,
  type System,
  Tick,
  type World,
  component,
  entityEvent,
  globalEvent,
  mut,
  system,
} from 'knockon';

declare const world: World;
declare const entity: Entity;

const Health = component('Health', { default: { hp: 10 } });
const Gold = component<number>('Gold');
const Ping = globalEvent('Ping');
const Say = globalEvent<string>('Say');
const Damage = entityEvent<{ amount: number }>('Damage');
const name = 'rule';

test('an event is sent in its own way, with its own payload', () => {
  world.send(Ping);
  world.send(Halt);
  expectTypeOf(world.send(Say, 'hi')).toEqualTypeOf<Outcome<string>>();
  // @ts-expect-error
  world.send(Say);
  // @ts-expect-error
  world.send(Say, 1);
  // @ts-expect-error
  world.send(Ping, 1);
  // @ts-expect-error
  world.send(Damage, { amount: 1 });
  // @ts-expect-error
  world.sendTo(entity, Ping);
  // @ts-expect-error
  world.sendTo(entity, Damage, { amount: 1, extra: 1 });
  // @ts-expect-error
  world.sendTo(entity, Spawn);
  // @ts-expect-error
  world.send(Tick, { dt: 0, elapsed: 0, frame: 1 });
});

test('a timer has one kind of delay, and an entity just when its event needs one', () => {
  world.schedule({ frames: 1 }, Ping);
  world.schedule({ time: 1 }, Damage, { amount: 1 }, entity);
  // @ts-expect-error
  world.schedule({ frames: 1, time: 1 }, Ping);
  // @ts-expect-error
  world.schedule({ time: 1 }, Damage, { amount: 1 });
  // @ts-expect-error
  world.schedule({ time: 1 }, Say, 'hi', entity);
});

test('an outcome must be checked before its value is read', () => {
  const outcome = world.run(() => 1);
  // @ts-expect-error
  outcome.value;
  if (outcome.ok) expectTypeOf(outcome.value).toEqualTypeOf<number>();
  else expectTypeOf(outcome.reason).toEqualTypeOf<string>();
  expectTypeOf(world.transaction(() => 'a')).toEqualTypeOf<Outcome<string>>();
  expectTypeOf(world.simulate((trial) => trial.size)).toEqualTypeOf<number>();
  expectTypeOf(world.insert(entity, Gold(1))).toEqualTypeOf<Outcome<number>>();
});

test('a payload is read-only, and is replaced by one of its own type', () => {
  system({
    name,
    on: Damage,
    run(damage, ctx) {
      // @ts-expect-error
      damage.amount = 0;
      // @ts-expect-error
      ctx.replace({ amount: '0' });
    },
  });
});

test('ctx.entity is there just for an entity event', () => {
  system({ name, on: Damage, run: (_, ctx) => void expectTypeOf(ctx.entity).toEqualTypeOf<Entity>() });
  system({ name, on: Ping, run: (_, ctx) => void expectTypeOf(ctx.entity).toEqualTypeOf<undefined>() });
  system({
    name,
    on: [Ping, Damage],
    run: (_, ctx) => void expectTypeOf(ctx.origin).toEqualTypeOf<Entity | undefined>(),
  });
});

test('a list of events gives a union, which ctx.is narrows', () => {
  system({
    name,
    on: [Say, Damage],
    run(payload, ctx) {
      expectTypeOf(payload).toEqualTypeOf<string | { readonly amount: number }>();
      if (ctx.is(Damage, payload)) expectTypeOf(payload.amount).toEqualTypeOf<number>();
      else expectTypeOf(payload).toEqualTypeOf<string>();
    },
  });
});

test('ctx.is does not rule out an event that has the same payload', () => {
  const Heal = entityEvent<{ amount: number }>('Heal');
  system({
    name,
    on: [Damage, Heal],
    target: [mut(Health)],
    run(payload, ctx, health) {
      if (ctx.is(Damage, payload)) health.hp -= payload.amount;
      else health.hp += payload.amount;
    },
  });
});

test('only an entity event other than Exit takes a target', () => {
  system({
    name,
    on: [Damage, Despawn, Enter(Gold)],
    target: [Gold],
    run: (_, __, gold) => void expectTypeOf(gold).toEqualTypeOf<number>(),
  });
  // @ts-expect-error
  system({ name, on: Ping, target: [Gold], run() {} });
  // @ts-expect-error
  system({ name, on: [Damage, Ping], target: [Gold], run() {} });
  // @ts-expect-error
  system({ name, on: Exit(Gold), target: [Gold], run() {} });
});

test('run takes no more values than its target gives', () => {
  // @ts-expect-error
  system({ name, on: Damage, run(_payload, _ctx, _health) {} });
  // @ts-expect-error
  system({ name, on: Damage, target: [Gold], run(_payload, _ctx, _gold, _more) {} });
});

test('fetch is typed by name, in run, init and dispose', () => {
  system({
    name,
    on: Tick,
    fetch: { hurt: [mut(Health)], rich: [Gold] },
    init: (ctx) => void expectTypeOf(ctx.fetch.rich.single()).toEqualTypeOf<[Entity, number]>(),
    // @ts-expect-error
    dispose: (ctx) => ctx.cancel(),
    run({ dt }, ctx) {
      ctx.fetch.hurt.each((_, health) => (health.hp += dt));
      // @ts-expect-error
      ctx.fetch.poor;
    },
  });
});

test('a notification and an immutable event cannot be replaced or cancelled', () => {
  const Fact = globalEvent<number>('Fact', { immutable: true });
  system({ name, on: Insert(Gold), run: (gold, ctx) => (gold < 0 ? ctx.cancel() : ctx.replace(gold + 1)) });
  system({ name, on: [Remove(Gold), Despawn], run: (_, ctx) => ctx.cancel() });
  // @ts-expect-error
  system({ name, on: Fact, run: (_, ctx) => ctx.replace(1) });
  // @ts-expect-error
  system({ name, on: Fact, run: (_, ctx) => ctx.cancel() });
  // @ts-expect-error
  system({ name, on: Changed(Gold), run: (_, ctx) => ctx.cancel() });
  // @ts-expect-error
  system({ name, on: [Spawn, Enter(Gold), Exit(Gold)], run: (_, ctx) => ctx.cancel() });
});

test('a system cannot be async, and may return a rejection', () => {
  system({ name, on: Ping, run: (_, ctx) => ctx.reject('no', { why: 1 }) });
  // @ts-expect-error
  system({ name, on: Ping, async run() {} });
  // @ts-expect-error
  system({ name, on: Ping, async init() {}, run() {} });
});

test('a generic function can wrap run, transaction and simulate', () => {
  const wrap = <R>(fn: () => R) => [world.run(fn), world.transaction(fn), world.simulate(fn)] as const;
  expectTypeOf(wrap(() => 1)).toEqualTypeOf<readonly [Outcome<number>, Outcome<number>, number]>();
});

test("a helper can take a world or any ctx to read, and any system's ctx to write", () => {
  const read = (reader: Reader) => reader.size;
  const write = (ctx: Context) => ctx.spawn();
  read(world);
  system({ name, on: Damage, fetch: { all: [Gold] }, run: (_, ctx) => read(ctx) + write(ctx) });
  // @ts-expect-error
  write(world);
});

test('a listener has the payload and entity of its event', () => {
  world.on(Damage, (...args) => expectTypeOf(args).toEqualTypeOf<[{ readonly amount: number }, Entity]>());
  world.on(AddSystem, (added) => expectTypeOf(added).toEqualTypeOf<System>());
  world.on('*', (_, payload) => expectTypeOf(payload).toBeUnknown());
  expectTypeOf(world.next(Say)).toEqualTypeOf<Promise<string>>();
  // @ts-expect-error
  world.on('Say', () => {});
});

test('the random numbers keep the type of a list', () => {
  world.run(({ random }) => {
    expectTypeOf(random.pick(['a', 'b'] as const)).toEqualTypeOf<'a' | 'b'>();
    expectTypeOf(random.shuffle([entity] as readonly Entity[])).toEqualTypeOf<Entity[]>();
  });
});
