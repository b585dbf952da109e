import { expectTypeOf, test } from 'vitest';
import {
  Changed,
  type Entity,
  type Outcome,
  World,
  component,
  entityEvent,
  mut,
  system,
  tag,
  without,
} from 'knockon';

test('the first example needs no cast or annotation', () => {
  const Health = component('Health', { default: { hp: 10 } });
  const Armor = component<{ rating: number }>('Armor');
  const Ghost = tag('Ghost');
  const Damage = entityEvent<{ amount: number }>('Damage');

  const absorb = system({
    name: 'absorb',
    on: Damage,
    target: [Armor],
    run({ amount }, ctx, armor) {
      expectTypeOf(amount).toEqualTypeOf<number>();
      expectTypeOf(armor).toEqualTypeOf<{ readonly rating: number }>();
      ctx.replace({ amount: Math.max(0, amount - armor.rating) });
    },
  });
  const hurt = system({
    name: 'hurt',
    on: Damage,
    target: [mut(Health), without(Ghost)],
    run({ amount }, _ctx, health) {
      expectTypeOf(health).toEqualTypeOf<{ hp: number }>();
      health.hp -= amount;
    },
  });
  const die = system({
    name: 'die',
    on: Changed(Health),
    run({ value }, ctx) {
      expectTypeOf(value).toEqualTypeOf<{ readonly hp: number }>();
      if (value.hp <= 0) ctx.despawn(ctx.entity);
    },
  });

  const world = new World({ systems: [absorb, hurt, die] });
  const knight = world.spawn(Health(), Armor({ rating: 2 }));
  expectTypeOf(knight).toEqualTypeOf<Entity>();
  expectTypeOf(world.sendTo(knight, Damage, { amount: 5 })).toEqualTypeOf<
    Outcome<{ readonly amount: number }>
  >();
  expectTypeOf(world.get(knight, Health)).toEqualTypeOf<{ readonly hp: number } | undefined>();
});
