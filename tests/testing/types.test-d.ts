import fc from 'fast-check';
import { component, entityEvent } from 'knockon';
import { fuzz, given, when } from 'knockon/testing';
import { expectTypeOf, test } from 'vitest';

const Health = component('Health', { default: { hp: 10 } });
const Damage = entityEvent<{ amount: number }>('Damage');

test('checks take the types of their events and components', () => {
  const world = given();
  const knight = world.spawn();
  const after = when(world, () => 7);
  expectTypeOf(after.value).toEqualTypeOf<number>();
  after.thenEvent(Damage, { amount: 1 }, knight).thenHas(knight, Health, { hp: 1 });
  // @ts-expect-error
  after.thenEvent(Damage, { hp: 1 });
  // @ts-expect-error
  after.thenHas(knight, Health, { amount: 1 });
});

test('play gets the type of the arbitrary', () => {
  fuzz(fc, {
    setup: (seed) => given({ seed }),
    command: fc.record({ amount: fc.nat() }),
    play: (_, command) => expectTypeOf(command.amount).toEqualTypeOf<number>(),
  });
});
