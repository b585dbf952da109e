import { expectTypeOf, test } from 'vitest';
import { World, weighted } from 'knockon';

test('weighted gives one of the literal items of its list', () => {
  new World().run(({ random }) => {
    const pick = weighted(random, [
      ['a', 1],
      ['b', 6],
      ['c', 3],
    ]);
    expectTypeOf(pick).toEqualTypeOf<'a' | 'b' | 'c'>();
  });
});
