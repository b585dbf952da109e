import {
  type AnyComponent,
  Despawn,
  type Entity,
  type Listenable,
  Name,
  type Reader,
  type TimerId,
  type World,
  component,
  entityEvent,
  globalEvent,
  packed,
  relation,
  resource,
  tag,
} from 'knockon';
import type { Scores } from 'knockon/bots';
import type { Replica } from 'knockon/client';
import {
  type EntityShape,
  type Game,
  command,
  createHost,
  createWorld,
  game,
  memoryStore,
  share,
} from 'knockon/server';
import * as v from 'valibot';
import { expectTypeOf, test } from 'vitest';
import { z } from 'zod';

const Play = globalEvent<{ player: string; card: Entity; count: number }>('Play');
const Pass = globalEvent<{ player: string }>('Pass');
const Tap = entityEvent<{ player: string }>('Tap');

test('a shared value with an entity in it must say where, in full', () => {
  const Aim = component<{ at: Entity; via?: { hops: Entity[] }; range: number }>('Aim');
  share(Aim, { entities: { at: true, via: { hops: [true] } } });
  // @ts-expect-error
  share(Aim);
  // @ts-expect-error
  share(Aim, { to: () => true });
  // @ts-expect-error
  share(Aim, { entities: { at: true } });
  // @ts-expect-error
  share(Aim, { entities: { at: true, via: { hops: [true] }, range: true } });
  // @ts-expect-error
  share(resource<Entity | undefined>('Active'));
  // @ts-expect-error
  share(Play);
});

test('a value with no entity needs no options, and takes no shape', () => {
  share(component<{ hp: number }>('Health'));
  share(packed('Position', { x: 'f32' }));
  share(tag('Tapped'));
  share(relation('InHand'));
  share(globalEvent('Bell'));
  share(Name);
  // @ts-expect-error
  share(component<number>('Health'), { entities: true });
  // @ts-expect-error
  share(Despawn);
});

test('a shape mirrors each kind of container, and each member of a union', () => {
  expectTypeOf<EntityShape<Entity | null | 'face'>>().toEqualTypeOf<true>();
  expectTypeOf<EntityShape<Set<Entity>>>().toEqualTypeOf<readonly [true]>();
  expectTypeOf<EntityShape<Map<Entity, number>>>().toEqualTypeOf<{ readonly keys: true }>();
  expectTypeOf<EntityShape<Record<string, Entity[]>>>().toEqualTypeOf<{ readonly '*': readonly [true] }>();
  expectTypeOf<EntityShape<[number, Entity]>>().toEqualTypeOf<{ readonly '1': true }>();
  expectTypeOf<EntityShape<{ kind: 'a'; a: Entity } | { kind: 'b'; b: Entity }>>().toEqualTypeOf<{
    readonly a: true;
    readonly b: true;
  }>();
});

test('one shape must suit every definition in a list', () => {
  const [Round, Pick] = [resource<number>('Round'), resource<Entity>('Pick')];
  const [Turn, Aim] = [resource<{ n: number }>('Turn'), component<{ card: Entity }>('Aim')];
  [Round, Turn, tag('Tapped'), relation('InHand')].map((one) => share(one));
  [Round, Turn].map((one) => share(one, { to: () => true }));
  [Pick, component<Entity | null>('Target')].map((one) => share(one, { entities: true }));
  [Turn, Aim].map((one) => share(one, { entities: { card: true } }));
  ([] as AnyComponent[]).map((one) => share(one));
  share(component<unknown>('Loose'), { entities: { card: true } });
  share<typeof Round>(Round, undefined);
  [Pass, Tap].map((one) => command(one, z.object({})));
  // @ts-expect-error
  [Round, Pick].map((one) => share(one));
  // @ts-expect-error
  [Turn, Aim].map((one) => share(one, { to: () => true }));
  // @ts-expect-error
  [Round, Aim].map((one) => share(one, { entities: { card: true } }));
  // @ts-expect-error
  [Round, resource<TimerId>('Fuse')].map((one) => share(one, {}));
});

test('variants that hold entities and plain numbers in one place need a shape each', () => {
  type Choice = { k: 'cards'; pick: Entity[] } | { k: 'amount'; pick: number[] };
  const choice = { $switch: 'k', cards: { pick: [true] } } as const;
  share(resource<Choice | null>('Choice'), { entities: choice });
  share(resource<{ all: Choice[] }>('Choices'), { entities: { all: [choice] } });
  share(resource<['card', Entity] | ['gold', number]>('Prize'), {
    entities: { $switch: '0', card: { 1: true } },
  });
  share(resource<{ hit: true; on: Entity } | { hit: false; on: number }>('Shot'), {
    entities: { $switch: 'hit', true: { on: true } },
  });
  const schema = z.object({ k: z.enum(['cards']), pick: z.array(z.number()) });
  command(globalEvent<{ player: string } & Choice>('Choose'), schema, { entities: choice });
  // @ts-expect-error
  share(resource<Choice>('Choice'), { entities: { pick: [true] } });
  // @ts-expect-error
  share(resource<Choice>('Choice'), { entities: { $switch: 'k' } });
  share(resource<Choice>('Choice'), {
    // @ts-expect-error
    entities: { $switch: 'k', cards: { pick: [true] }, amount: { pick: [true] } },
  });
  // @ts-expect-error
  share(resource<{ all: Choice[] }>('Choices'), { entities: { all: [{ pick: [true] }] } });
  // @ts-expect-error
  share(resource<Entity[] | number>('Cost'), { entities: [true] });
  // @ts-expect-error
  share(resource<Map<string, Entity> | Map<string, number>>('Bids'), { entities: { values: true } });
  // @ts-expect-error
  share(resource<Record<string, Entity> | { n: number }>('Seats'), { entities: { '*': true } });
});

test('variants with no plain number where another has an entity share one shape', () => {
  type Aim = { k: 'card'; at: Entity } | { k: 'face'; at: string; n: number } | { k: 'none'; at: 0 | null };
  share(resource<Aim>('Aim'), { entities: { at: true } });
  share(resource<Entity[] | string[]>('Names'), { entities: [true] });
  share(resource<{ at: Entity } | { at: { card: Entity; n: number } }>('Either'), {
    entities: { at: { card: true } },
  });
  share(resource<{ k: 1; at: Entity } | { k: 2; at: unknown }>('Loose'), { entities: { at: true } });
});

test('ids that no shape can reach cannot be shared as they are', () => {
  const Fuse = component<{ timer?: TimerId; lit: boolean }>('Fuse');
  share(Fuse, { redact: ({ value }) => ({ lit: value.lit }) });
  // @ts-expect-error
  share(Fuse);
  // @ts-expect-error
  share(component<Record<Entity, number>>('Threat'));
  // @ts-expect-error
  share(component<Record<Entity, number>>('Threat'), { entities: { '*': true } });
});

test('a recursive value with no entity can be shared', () => {
  type Tree = { label: string; children: Tree[] };
  share(component<Tree>('Tree'));
});

test('`to` and `redact` get the value and the entity', () => {
  share(component<{ hp: number }>('Health'), {
    to({ viewer, value, entity }) {
      expectTypeOf(viewer).toEqualTypeOf<string | null>();
      expectTypeOf(value).toEqualTypeOf<{ readonly hp: number }>();
      expectTypeOf(entity).toEqualTypeOf<Entity>();
      return true;
    },
    // @ts-expect-error
    redact: () => ({ hp: 'some' }),
  });
});

test('a command needs a stamp, a schema that gives its payload, and the places of its entities', () => {
  const entities = { card: true } as const;
  command(Play, z.object({ card: z.number(), count: z.number() }), { entities });
  command(Play, v.object({ card: v.number(), count: v.number() }), { entities });
  command(Pass, z.object({}));
  // @ts-expect-error
  command(Play, z.object({ card: z.number(), count: z.number() }));
  // @ts-expect-error
  command(Play, z.object({ card: z.number() }), { entities });
  // @ts-expect-error
  command(Play, z.object({ card: z.string(), count: z.number() }), { entities });
  // @ts-expect-error
  command(globalEvent<{ amount: number }>('Unstamped'), z.object({ amount: z.number() }));
});

test('a replica reads like a world, and sends commands without their stamp', () => {
  const replica = {} as Replica;
  const card = 1 as Entity;
  expectTypeOf(replica).toExtend<Reader & Listenable>();
  replica.send(Play, { card, count: 1 });
  replica.send(Pass);
  replica.sendTo(card, Tap);
  // @ts-expect-error
  replica.send(Play);
  // @ts-expect-error
  replica.send(Play, { card, count: 1, player: 'bob' });
  // @ts-expect-error
  replica.send(Tap);
  // @ts-expect-error
  replica.spawn();
});

test('a match must be given the options that its setup takes', () => {
  const sized = game({
    name: 'a',
    systems: [],
    commands: [],
    shares: [],
    setup(_ctx, _players, _options: { size: number }) {},
  });
  const host = createHost(sized, { store: memoryStore() });
  host.create('m', { players: [], options: { size: 9 } });
  // @ts-expect-error
  host.create('m', { players: [] });
});

test("a host's events, lists and onEnd are typed from the game", async () => {
  const Bell = globalEvent('Bell');
  const rules = game({
    name: 'typed',
    systems: [],
    setup() {},
    commands: [],
    shares: [],
    result: (world) => (world.size > 0 ? { winner: 'ann' } : undefined),
  });
  const host = createHost(rules, {
    store: memoryStore(),
    onEnd: ({ result }) => expectTypeOf(result).toEqualTypeOf<{ winner: string }>(),
  });
  expectTypeOf((await host.list())[0].result).toEqualTypeOf<{ winner: string } | undefined>();
  await host.send('m', Bell);
  await host.sendTo('m', 1 as Entity, Tap, { player: 'ann' });
  // @ts-expect-error
  await host.send('m', Pass);
  // @ts-expect-error
  await host.send('m', Tap, { player: 'ann' });
});

test('the result of a game is its score, unless it has one of its own, and a variant keeps both', async () => {
  const scored = game({
    name: 'scored',
    systems: [],
    setup() {},
    commands: [],
    shares: [],
    score: (world: World): Scores | undefined => (world.size > 0 ? { ann: 1 } : undefined),
  });
  const resultOf = async <R>(rules: Game<undefined, R>) =>
    (await createHost(rules, { store: memoryStore() }).info('m'))?.result;
  expectTypeOf(await resultOf(scored)).toExtend<Scores | undefined>();
  expectTypeOf(await resultOf(game({ ...scored, systems: [] }))).toExtend<Scores | undefined>();
  const named = game({ ...scored, result: (world) => (world.size > 0 ? { winner: 'ann' } : undefined) });
  expectTypeOf(await resultOf(named)).toEqualTypeOf<{ winner: string } | undefined>();
  expectTypeOf(await resultOf(game({ ...named, name: 'other' }))).toEqualTypeOf<
    { winner: string } | undefined
  >();
  // @ts-expect-error
  game({ ...named, score: () => ({ ann: 'won' }) });
});

test('createWorld needs the options of setup only with players', () => {
  const setup = (_: unknown, __: unknown, ___: { size: number }): void => {};
  const sized = game({ name: 'sized', systems: [], setup, commands: [], shares: [] });
  createWorld(sized);
  createWorld(sized, { strict: false });
  createWorld(sized, { players: ['ann'], options: { size: 3 }, seed: 1 });
  // @ts-expect-error
  createWorld(sized, { players: ['ann'] });
  // @ts-expect-error
  createWorld(sized, { options: { size: 3 } });
});

test('only an event can be animated', () => {
  share(globalEvent<number>('Rolled'), { animate: true });
  // @ts-expect-error A component is not an event.
  share(component<number>('Health'), { animate: true });
});
