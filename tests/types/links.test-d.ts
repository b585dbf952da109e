import { expectTypeOf, test } from 'vitest';
import {
  Enter,
  type Entity,
  type Filter,
  type LinkFilter,
  type ReadTerm,
  World,
  anyOf,
  component,
  having,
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
