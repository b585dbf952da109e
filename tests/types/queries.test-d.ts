import { expectTypeOf, test } from 'vitest';
import {
  type Context,
  Enter,
  type Entity,
  Exit,
  type Payload,
  type World,
  anyOf,
  component,
  having,
  mut,
  oneOf,
  optional,
  packed,
  resource,
  tag,
  without,
} from 'knockon';

declare const world: World;
declare const ctx: Context;
declare const entity: Entity;

const Health = component('Health', { default: { hp: 10 } });
const Gold = component<number>('Gold');
const Ghost = tag('Ghost');
const Position = packed('Position', { x: 'f32', y: 'i16' });
type Hp = { readonly hp: number };

test('values come in term order, and tags and filters give none', () => {
  const fetcher = world.query(
    Ghost,
    Gold,
    without(Position),
    Health,
    having(Gold),
    oneOf(anyOf(Gold), Ghost),
  );
  expectTypeOf(fetcher.get(entity)).toEqualTypeOf<[number, Hp] | undefined>();
  expectTypeOf(fetcher.first()).toEqualTypeOf<[Entity, number, Hp] | undefined>();
  expectTypeOf(fetcher.single()).toEqualTypeOf<[Entity, number, Hp]>();
  expectTypeOf([...fetcher]).toEqualTypeOf<[Entity, number, Hp][]>();
  fetcher.each((...row) => expectTypeOf(row).toEqualTypeOf<[Entity, number, Hp]>());
  // @ts-expect-error
  world.query(Ghost).each((_entity, _ghost) => {});
});

test('optional adds undefined, and is a boolean for a tag', () => {
  const row = ctx.query(optional(Gold), optional(Ghost), optional(mut(Health))).single();
  expectTypeOf(row).toEqualTypeOf<[Entity, number | undefined, boolean, { hp: number } | undefined]>();
});

test("a world's query, Enter and Exit take no draft", () => {
  // @ts-expect-error
  world.query(mut(Health));
  // @ts-expect-error
  world.query(optional(mut(Health)));
  // @ts-expect-error
  Enter(mut(Health));
  // @ts-expect-error
  Exit(mut(Health));
});

test('Enter and Exit have the values of their terms', () => {
  const _event = Enter(Gold, without(Ghost), optional(Health));
  expectTypeOf<Payload<typeof _event>>().toEqualTypeOf<readonly [number, Hp | undefined]>();
});

test('what is not a term is refused', () => {
  // @ts-expect-error
  world.query(Health());
  // @ts-expect-error
  world.query([Health]);
  // @ts-expect-error
  world.query(resource('Score'));
  // @ts-expect-error
  without(mut(Health));
  // @ts-expect-error
  optional(without(Health));
});

test('chunks has a typed array for each field, which only mut lets it write', () => {
  ctx.query(mut(Position), Ghost, without(Health), Position).chunks((entities, draft, read) => {
    expectTypeOf(entities).toEqualTypeOf<readonly Entity[]>();
    expectTypeOf(draft).toEqualTypeOf<{ readonly x: Float32Array; readonly y: Int16Array }>();
    draft.x[0] = read.y[0];
    // @ts-expect-error
    read.x[0] = 1;
    // @ts-expect-error
    read.x.fill(1);
  });
});

test('a read-only column can be the source of a copy, and has no writable view', () => {
  ctx.query(mut(Position), Position).chunks((entities, draft, read) => {
    draft.x.set(read.x.subarray(0, entities.length));
    // @ts-expect-error
    read.x.subarray(0, entities.length).fill(1);
  });
});

test('chunks needs every value to be packed and present', () => {
  // @ts-expect-error
  world.query(Position, Health).chunks(() => {});
  // @ts-expect-error
  world.query(optional(Position)).chunks(() => {});
});
