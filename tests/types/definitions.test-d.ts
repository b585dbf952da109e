import { expectTypeOf, test } from 'vitest';
import {
  type AnyEvent,
  type Context,
  type Entity,
  type World,
  Name,
  component,
  entityEvent,
  entry,
  eventComponent,
  index,
  mut,
  packed,
  relation,
  resource,
  tag,
} from 'knockon';

declare const world: World;
declare const ctx: Context;
declare const entity: Entity;
declare class Mesh {
  turns: number;
  spin(): void;
}

const Health = component('Health', { default: { hp: 10, max: 10 } });
const Armor = component<{ rating: number; kind: string }>('Armor');
const Gold = component('Gold', { default: 0 });
const Ghost = tag('Ghost');
const Position = packed('Position', { x: 'f32', y: 'f32' });
const ChildOf = relation('ChildOf');
const Hit = eventComponent<{ by: Entity }>('Hit');

test('an entry may leave out only what has a default', () => {
  world.spawn(Health(), Health({ hp: 1 }), Gold(), Gold(5), Position(), Position({ x: 1 }));
  // @ts-expect-error
  Armor();
  // @ts-expect-error
  Armor({ rating: 1 });
  // @ts-expect-error
  entry(Health, { hp: 1 });
});

test('an entry has no unknown field and no value of the wrong type', () => {
  // @ts-expect-error
  Health({ mana: 1 });
  // @ts-expect-error
  Health({ hp: '1' });
  // @ts-expect-error
  Gold('1');
  // @ts-expect-error
  Position({ z: 1 });
  // @ts-expect-error
  Name(1);
  // @ts-expect-error
  packed('Odd', { x: 'float' });
});

test('spawn takes entries, tags and nested prefabs, and nothing else', () => {
  const goblin = [Health(), [Ghost, Gold(1)]];
  world.spawn(goblin, [goblin] as const, ChildOf(entity));
  world.spawnMany(2, (at) => [goblin, Gold(at)]);
  // @ts-expect-error
  world.spawn(Health);
  // @ts-expect-error
  world.spawn({ hp: 1 });
  // @ts-expect-error
  tag('Unit', { requires: [Health] });
});

test('an entity is a number, but a number is no entity', () => {
  expectTypeOf<Entity>().toExtend<number>();
  // @ts-expect-error
  world.despawn(1);
  // @ts-expect-error
  ChildOf(1);
  // @ts-expect-error
  world.unschedule(entity);
});

test('get gives the value of each kind of component', () => {
  expectTypeOf(world.get(entity, Gold)).toEqualTypeOf<number | undefined>();
  expectTypeOf(world.get(entity, Ghost)).toEqualTypeOf<true | undefined>();
  expectTypeOf(world.get(entity, ChildOf)).toEqualTypeOf<Entity | undefined>();
  expectTypeOf(world.get(entity, Position)).toEqualTypeOf<
    { readonly x: number; readonly y: number } | undefined
  >();
  expectTypeOf(world.get(entity, Hit)).toEqualTypeOf<readonly { readonly by: Entity }[] | undefined>();
});

test('a value is read-only at every depth, and its draft is not', () => {
  const Rich = component('Rich', {
    default: {
      list: [{ n: 1 }],
      map: new Map<string, { n: number }>(),
      set: new Set<number>(),
      date: new Date(),
      bytes: new Uint8Array(),
    },
  });
  const value = world.get(entity, Rich)!;
  // @ts-expect-error
  value.list = [];
  // @ts-expect-error
  value.list.push({ n: 1 });
  // @ts-expect-error
  value.list[0].n++;
  // @ts-expect-error
  value.map.set('a', { n: 1 });
  // @ts-expect-error
  value.map.get('a')!.n++;
  // @ts-expect-error
  value.set.add(1);
  // @ts-expect-error
  value.date.setTime(0);
  // @ts-expect-error
  value.bytes[0] = 1;
  // @ts-expect-error
  value.bytes.fill(0);

  const draft = ctx.mut(entity, Rich);
  draft.list.push({ n: value.bytes[0] + value.date.getTime() });
  draft.map.get('a')!.n++;
  draft.date = new Date(value.date);
  ctx.set(entity, Rich, value);
  world.spawn(Rich(value), Rich(draft));
});

test('a union, a tuple and a recursive type keep their shapes', () => {
  type Tree = { label: string; children: Tree[] };
  const Plan = component<{ kind: 'rest' } | { kind: 'walk'; to: [number, number] }>('Plan');
  const plan = world.get(entity, Plan)!;
  if (plan.kind === 'walk') expectTypeOf(plan.to).toEqualTypeOf<readonly [number, number]>();
  expectTypeOf(
    world.get(entity, component<Tree>('Tree'))!.children[0].children[0].label,
  ).toEqualTypeOf<string>();
});

test('a default of one variant does not excuse the fields of another', () => {
  const Plan = component<{ kind: 'rest' } | { kind: 'walk'; to: number }>('Plan', {
    default: { kind: 'rest' },
  });
  Plan({ kind: 'walk', to: 1 });
  // @ts-expect-error
  Plan({ kind: 'walk' });
});

test('a primitive has no draft, and takes a set of its own type', () => {
  // @ts-expect-error
  mut(Gold);
  // @ts-expect-error
  ctx.mut(entity, Gold);
  ctx.set(entity, Gold, 1);
  // @ts-expect-error
  ctx.set(entity, Gold, '1');
  // @ts-expect-error
  ctx.set(entity, Health, { hp: 1 });
});

test('a definition that is stored has no draft', () => {
  // @ts-expect-error
  mut(component<AnyEvent>('Trigger'));
});

test('what is immutable has no mut and no set', () => {
  const Id = component<{ n: number }>('Id', { immutable: true });
  const Size = packed('Size', { n: 'u8' }, { immutable: true });
  world.insert(entity, Id({ n: 1 }), Size());
  // @ts-expect-error
  mut(Id);
  // @ts-expect-error
  mut(Size);
  // @ts-expect-error
  mut(Ghost);
  // @ts-expect-error
  mut(Hit);
  // @ts-expect-error
  ctx.set(entity, Id, { n: 1 });
  // @ts-expect-error
  ctx.set(entity, Size, { n: 1 });
  // @ts-expect-error
  ctx.set(entity, ChildOf, entity);
});

test('an opaque value keeps its own type, and has no draft', () => {
  const Look = component<Mesh>('Look', { opaque: true });
  expectTypeOf(world.get(entity, Look)).toEqualTypeOf<Mesh | undefined>();
  expectTypeOf(world.resource(resource<Mesh>('Stage', { opaque: true }))).toEqualTypeOf<Mesh>();
  // @ts-expect-error
  mut(Look);
});

test('an event component is pushed, and never inserted', () => {
  world.pushEvent(entity, Hit({ by: entity }));
  world.pushEvent(entity, eventComponent('Bump')());
  // @ts-expect-error
  world.insert(entity, Hit({ by: entity }));
  // @ts-expect-error
  world.pushEvent(entity, Health());
});

test('a resource is typed as a component is, and is not one', () => {
  const Score = resource('Score', { default: { points: 0 } });
  const Turn = resource<number>('Turn');
  expectTypeOf(world.resource(Score)).toEqualTypeOf<{ readonly points: number }>();
  expectTypeOf(ctx.mutResource(Score)).toEqualTypeOf<{ points: number }>();
  // @ts-expect-error
  ctx.mutResource(Turn);
  // @ts-expect-error
  world.setResource(Turn, '1');
  // @ts-expect-error
  world.get(entity, Score);
  // @ts-expect-error
  world.resource(Health);
});

test('an index takes keys of the type that its function gives', () => {
  const At = index('At', Position, ({ x, y }) => (x < 0 ? undefined : y * 8 + x));
  expectTypeOf(world.lookup(At, 12)).toEqualTypeOf<readonly Entity[]>();
  expectTypeOf(world.find(At, 12)).toEqualTypeOf<Entity | undefined>();
  // @ts-expect-error
  world.find(At, '12');
  // @ts-expect-error
  index('Pair', Position, ({ x, y }) => ({ x, y }));
});

test('only a relation has sources, or carries an event', () => {
  expectTypeOf(world.related(entity, ChildOf)).toEqualTypeOf<readonly Entity[]>();
  // @ts-expect-error
  world.related(entity, Health);
  // @ts-expect-error
  entityEvent('Click', { bubbles: Health });
});
