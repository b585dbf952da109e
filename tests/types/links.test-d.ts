import { expectTypeOf, test } from 'vitest';
import {
  Enter,
  type Entity,
  Exit,
  type Filter,
  type LinkFilter,
  type ReadTerm,
  World,
  anyOf,
  component,
  having,
  optional,
  packed,
  relation,
  without,
} from 'knockon';

const InDeck = relation('InDeck');
const Cost = component<number>('Cost');
const world = new World();
const hero = world.spawn();

test('a link is both an entry and a term that gives no value', () => {
  expectTypeOf(InDeck(hero).value).toEqualTypeOf<Entity>();
  expectTypeOf(world.query(InDeck(hero), Cost).single()).toEqualTypeOf<[Entity, number]>();
});

test('a filter names a target only if one of its terms does', () => {
  expectTypeOf(without(Cost, InDeck)).toEqualTypeOf<Filter>();
  expectTypeOf(anyOf(Cost, having(InDeck(hero)))).toEqualTypeOf<LinkFilter>();
  expectTypeOf<ReturnType<typeof having>>().toEqualTypeOf<Filter>();
});

test('a helper can pass any read-only terms on to Enter', () => {
  const entering = <const T extends readonly ReadTerm[]>(...terms: T) => Enter(...terms);
  expectTypeOf(entering(Cost, without(InDeck))).toEqualTypeOf(Enter(Cost));
});

test('a link is refused where it cannot be a term', () => {
  const Position = packed('Position', { x: 'f32' });
  const link = InDeck(hero);
  // @ts-expect-error Enter cannot name a target.
  Enter(link);
  // @ts-expect-error Nor can Exit, even inside a filter.
  Exit(Cost, having(without(link)));
  // @ts-expect-error The sources of one target are not a whole table.
  world.query(Position, link).chunks(() => {});
  // @ts-expect-error It has no value.
  optional(link);
  // @ts-expect-error A term has no position.
  world.query(InDeck.at(hero, 0));
  // @ts-expect-error Other entries are not terms.
  world.query(Cost(1));
});
