import { describe, expect, test } from 'vitest';
import * as knockon from 'knockon';
import { type ErrorCode, World } from 'knockon';
import {
  ChildOf,
  Damage,
  Ghost,
  Gold,
  Health,
  Ping,
  Position,
  Score,
  failure,
  stateOf,
  valueOf,
} from '../support';

// These are the mistakes that JavaScript allows, so nothing here has a type.
const {
  Enter,
  Insert,
  Name,
  Spawn,
  Tick,
  component,
  entityEvent,
  eventComponent,
  globalEvent,
  having,
  index,
  mut,
  optional,
  packed,
  relation,
  resource,
  system,
  tag,
} = knockon as any;
const Hit = eventComponent('Hit');
const run = () => {};
const rule = system({ name: 'rule', on: Ping, run });

type Misuse = [ErrorCode, string, (subject: any, entity: any) => unknown];

/** Mistakes that can be made on a world and on a ctx alike. */
const anywhere: Misuse[] = [
  ['wrong-kind', 'sendTo', (it) => it.send(Damage, { amount: 1 })],
  ['wrong-kind', 'Ping', (it, entity) => it.sendTo(entity, Ping)],
  ['wrong-kind', 'Tick', (it) => it.send(Tick)],
  ['wrong-kind', 'Spawn', (it, entity) => it.sendTo(entity, Spawn)],
  ['wrong-kind', '"Ping"', (it) => it.send('Ping')],
  ['wrong-kind', 'undefined', (it) => it.send()],
  ['wrong-kind', 'Health', (it) => it.send(Health)],
  ['wrong-kind', 'Health', (it) => it.spawn(Health)],
  ['wrong-kind', 'entry', (it) => it.spawn({ hp: 1 })],
  ['wrong-kind', 'null', (it) => it.spawn([Ghost, null])],
  ['wrong-kind', 'pushEvent', (it, entity) => it.insert(entity, Hit(1))],
  ['wrong-kind', 'eventComponent', (it, entity) => it.pushEvent(entity, Gold(1))],
  ['wrong-kind', 'component', (it, entity) => it.remove(entity, Health())],
  ['wrong-kind', 'Score', (it, entity) => it.get(entity, Score)],
  ['wrong-kind', 'undefined', (it, entity) => it.has(entity)],
  ['wrong-kind', 'Health', (it) => it.resource(Health)],
  ['wrong-kind', 'Health', (it) => it.setResource(Health, 1)],
  ['wrong-kind', 'array', (it) => it.query([Health])],
  ['wrong-kind', 'relation', (it, entity) => it.related(entity, Health)],
  ['wrong-kind', 'index', (it) => it.lookup(Health, 1)],
  ['wrong-kind', 'system', (it) => it.addSystem({ name: 'bare', on: Ping, run })],
  ['wrong-kind', 'Damage', (it) => it.schedule({ frames: 1 }, Damage, { amount: 1 })],
  ['bad-argument', 'entity', (it) => it.despawn()],
  ['bad-argument', 'entity', (it) => it.insert(Ghost)],
  ['bad-argument', '"1"', (it) => it.sendTo('1', Damage, { amount: 1 })],
  ['bad-argument', 'frames', (it) => it.schedule(3, Ping)],
  ['bad-argument', 'frames', (it) => it.schedule({ frames: -1 }, Ping)],
  ['bad-argument', 'frames', (it) => it.schedule({ frames: 1.5 }, Ping)],
  ['bad-argument', 'time', (it) => it.schedule({ time: NaN }, Ping)],
  ['bad-argument', 'either', (it) => it.schedule({ frames: 1, time: 1 }, Ping)],
  ['bad-argument', 'function', (it) => it.query(Health).each()],
  ['bad-argument', 'function', (it) => it.query(Position).chunks()],
  ['bad-argument', 'function', (it) => it.simulate()],
  ['bad-argument', 'sead', (it) => it.simulate(run, { sead: 1 })],
  ['bad-argument', 'seed', (it) => it.simulate(run, { seed: {} })],
  ['bad-value', 'function', (it) => it.schedule({ frames: 1 }, Ping, run)],
  ['async', 'simulate', (it) => it.simulate(async () => {})],
  ['async', 'simulate', (it) => it.simulate((world: any) => Promise.resolve(world.spawn()))],
  ['duplicate-name', 'Health', (it) => it.spawn(Ghost, tag('Health'))],
  ['duplicate-name', 'Score', (it) => it.setResource(resource('Score'), 1)],
  ['duplicate-name', 'Ping', (it) => it.send(globalEvent('Ping'))],
  ['duplicate-name', 'rule', (it) => it.addSystem(system({ name: 'rule', on: Ping, run }))],
  [
    'duplicate-name',
    'Health',
    (it) => it.addSystem(system({ name: 'other', on: Insert(tag('Health')), run })),
  ],
  ['link-cycle', 'ChildOf', (it, entity) => it.insert(entity, ChildOf(entity))],
  ['missing', 'Turn', (it) => it.resource(resource('Turn'))],
  ['not-single', 'Ghost', (it) => it.query(Ghost).single()],
  ['order-cycle', 'self', (it) => it.addSystem(system({ name: 'self', on: Ping, after: ['self'], run }))],
];

const onWorld: Misuse[] = [
  ['async', 'run', (world) => world.run(async () => {})],
  ['async', 'transaction', (world) => world.transaction(async () => world.spawn())],
  ['async', 'transaction', (world) => world.transaction(() => Promise.resolve(world.spawn()))],
  [
    'async',
    'lazy',
    (world) =>
      world.runSystem(
        system({ name: 'lazy', on: Ping, run: (_: any, ctx: any) => Promise.reject(ctx.spawn()) }),
      ),
  ],
  ['bad-argument', 'dt', (world) => world.tick(-1)],
  ['bad-argument', 'dt', (world) => world.tick('1')],
  ['bad-argument', 'count', (world) => world.spawnMany(1.5)],
  ['bad-argument', 'listener', (world) => world.on(Ping)],
  ['bad-argument', 'definition', (world) => world.register('Health')],
  ['bad-argument', 'own', (world) => world.unregister(Name)],
  ['busy', 'compact', (world) => world.transaction(() => [world.spawn(), world.compact()])],
  ['busy', 'dispose', (world) => world.simulate(() => world.dispose())],
  ['busy', 'unregister', (world) => world.transaction(() => world.unregister(Health))],
  ['inside-system', 'ctx.send', (world) => world.run(() => world.send(Ping))],
  ['inside-system', 'ctx.spawn', (world) => world.run(() => world.spawn())],
  ['inside-system', 'ctx', (world) => world.run(() => world.simulate(run))],
  ['inside-system', 'ctx', (world) => world.run(() => world.transaction(run))],
  ['missing', 'addSystem', (world) => world.disable(system({ name: 'absent', on: Ping, run }))],
  ['read-only', 'ctx.query', (world) => world.query(mut(Health))],
  ['too-large', 'maxEvents', (world) => world.spawnMany(2 ** 40)],
  ['wrong-kind', '"Ping"', (world) => world.on('Ping', run)],
];

const onCtx: Misuse[] = [
  ['bad-argument', 'reason', (ctx) => ctx.reject()],
  ['immutable', 'ctx.reject', (ctx) => ctx.cancel()],
  ['immutable', 'Ghost', (ctx, entity) => ctx.mut(entity, Ghost)],
  ['missing', 'ctx.insert', (ctx, entity) => ctx.set(entity, Gold, 1)],
  ['missing', 'dead', (ctx) => ctx.mut(99, Health)],
  ['unknown-field', '"z"', (ctx, entity) => ctx.set(entity, Position, { z: 1 })],
];

function expectRefused(code: ErrorCode, words: string, act: (world: World, entity: any) => unknown) {
  const world = new World({ systems: [rule] });
  const entity = world.spawn(Health(), Position());
  const before = stateOf(world);
  expect(failure(code, () => act(world, entity)).message).toContain(words);
  expect(stateOf(world)).toEqual(before);
  expect(world.send(Ping)).toMatchObject({ ok: true, handled: true });
}

describe('a mistake gets its code and names its cause, and the world is as it was', () => {
  test.each([...anywhere, ...onWorld])('on a world: %s, %s (%#)', (code, words, misuse) => {
    expectRefused(code, words, misuse);
  });

  test.each([...anywhere, ...onCtx])('on a ctx: %s, %s (%#)', (code, words, misuse) => {
    expectRefused(code, words, (world, entity) =>
      world.run((ctx) => [ctx.mut(entity, Health).hp--, ctx.spawn(), misuse(ctx, entity)]),
    );
  });
});

describe('a ctx that is used after its step', () => {
  const uses: Record<string, (ctx: any, entity: any) => unknown> = {
    get: (ctx, entity) => ctx.get(entity, Health),
    mut: (ctx, entity) => ctx.mut(entity, Health),
    set: (ctx, entity) => ctx.set(entity, Health, { hp: 0 }),
    setResource: (ctx) => ctx.setResource(Score, { points: 1 }),
    send: (ctx) => ctx.send(Ping),
    spawn: (ctx) => ctx.spawn(),
    despawn: (ctx, entity) => ctx.despawn(entity),
    schedule: (ctx) => ctx.schedule({ frames: 1 }, Ping),
    random: (ctx) => ctx.random.float(),
    simulate: (ctx) => ctx.simulate(run),
    reject: (ctx) => ctx.reject('late'),
    cancel: (ctx) => ctx.cancel(),
  };

  test.each(Object.entries(uses))('refuses %s, outside a system and in a later one', (_, use) => {
    const stale = (world: World) => valueOf(world.run((ctx) => ctx));
    expectRefused('stale-context', 'world.run', (world, entity) => use(stale(world), entity));
    expectRefused('stale-context', 'world.run', (world, entity) => {
      const ctx = stale(world);
      world.run(() => use(ctx, entity));
    });
  });

  test('has fetchers that give no more drafts', () => {
    const fetcher = (world: World): any => valueOf(world.run((ctx) => ctx.query(mut(Position))));
    expectRefused('stale-context', 'world.run', (world) => fetcher(world).each(run));
    expectRefused('stale-context', 'world.run', (world) => fetcher(world).chunks(run));
    expectRefused('stale-context', 'world.run', (world) => fetcher(world).first());
  });
});

test.each<Misuse>([
  ['bad-argument', 'name', () => tag('')],
  ['bad-argument', 'name', () => component({ default: 1 })],
  ['bad-argument', 'knockon:', () => globalEvent('knockon:Tick')],
  ['bad-argument', 'defaults', () => component('A', { defaults: 1 })],
  ['bad-argument', 'A.x', () => packed('A', { x: 'float' })],
  ['bad-argument', 'fields', () => packed('A', {})],
  ['bad-argument', 'unlink', () => relation('A', { onTargetDespawn: 'cascade' })],
  ['bad-argument', 'relation', () => entityEvent('A', { bubbles: true })],
  ['bad-argument', 'function', () => index('A', Gold, 'value')],
  ['bad-argument', 'run', () => system({ name: 's', on: Ping })],
  ['bad-argument', 'event', () => system({ name: 's', run })],
  ['bad-argument', 'event', () => system({ name: 's', on: Insert, run })],
  ['bad-argument', 'array', () => system({ name: 's', on: Damage, target: Health, run })],
  ['bad-argument', 'priority', () => system({ name: 's', on: Ping, priority: 'high', run })],
  ['bad-argument', 'query', () => system({ name: 's', on: Ping, query: [Health], run })],
  ['bad-argument', 'Spawn', () => Enter()],
  ['bad-argument', 'sytems', () => new World({ sytems: [] } as any)],
  ['bad-argument', 'array', () => new World({ systems: rule })],
  ['bad-argument', 'seed', () => new World({ seed: NaN })],
  ['bad-argument', 'maxDepth', () => new World({ maxDepth: 0 })],
  ['bad-argument', 'onListenerError', () => new World({ onListenerError: 'log' } as any)],
  ['async', 'run', () => system({ name: 's', on: Ping, async run() {} })],
  ['async', 'init', () => system({ name: 's', on: Ping, async init() {}, run })],
  ['async', 'run', () => system({ name: 's', on: Ping, *run() {} })],
  ['bad-value', 'default', () => (Gold as any)()],
  ['bad-value', 'Position.x', () => Position({ x: '1' } as any)],
  ['bad-value', 'object', () => Position(1 as any)],
  ['bad-value', 'entity', () => ChildOf(undefined as any)],
  ['bad-value', 'string', () => Name(7)],
  ['duplicate-name', 'Health', () => new World({ definitions: [Health, packed('Health', { hp: 'u8' })] })],
  ['read-only', 'ctx.mut', () => Enter(mut(Health))],
  ['unknown-field', 'x, y', () => Position({ z: 1 } as any)],
  ['wrong-kind', 'fetch', () => system({ name: 's', on: Ping, target: [Health], run })],
  ['wrong-kind', 'Health', () => tag('A', { requires: [Health] })],
  ['wrong-kind', 'having', () => having(mut(Health))],
  ['wrong-kind', 'component', () => optional(having(Health))],
  ['wrong-kind', 'Score', () => mut(Score)],
])('a faulty definition is refused at once: %s, %s (%#)', (code, words, define) => {
  expect(failure(code, define as () => unknown).message).toContain(words);
});
