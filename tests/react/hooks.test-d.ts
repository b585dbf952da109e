import { type Entity, World, component, entityEvent, mut, optional, resource, tag, without } from 'knockon';
import { useComponent, useEvent, useQuery, useResource, useSelector } from 'knockon/react';
import { expectTypeOf, it } from 'vitest';

const world = new World();
const Health = component('Health', { default: { hp: 10 } });
const Ghost = tag('Ghost');

it('infers what each hook gives', () => {
  const [[entity, health, ghost]] = useQuery(world, Health, optional(Ghost), without(Ghost));
  expectTypeOf(entity).toEqualTypeOf<Entity>();
  expectTypeOf(health.hp).toEqualTypeOf<number>();
  expectTypeOf(ghost).toEqualTypeOf<boolean>();
  expectTypeOf(useComponent(world, entity, Ghost)).toEqualTypeOf<true | undefined>();
  expectTypeOf(useResource(world, resource<string>('Title'))).toEqualTypeOf<string>();
  expectTypeOf(useSelector(world, (read) => read.size)).toEqualTypeOf<number>();
  useEvent(world, entityEvent<number>('Damage'), (amount, target) => {
    expectTypeOf(amount).toEqualTypeOf<number>();
    expectTypeOf(target).toEqualTypeOf<Entity>();
  });
});

it('lets no hook write', () => {
  // @ts-expect-error
  useQuery(world, mut(Health));
  // @ts-expect-error
  useQuery(world, Health)[0][1].hp = 1;
  // @ts-expect-error
  useSelector(world, (read) => read.spawn());
});
