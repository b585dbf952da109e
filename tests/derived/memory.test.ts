import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { World, derived, index, watch } from 'knockon';
import { expect, test } from 'vitest';
import { Gold, Likes } from '../support';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc') as () => void;

test('the memory for recorded reads follows what is alive', () => {
  const ByGold = index('ByGold', Gold, (gold) => gold);
  const Rivals = derived('Rivals', [Gold], (world, entity, gold) => {
    return world.lookup(ByGold, gold + 1).length + world.related(entity, Likes).length;
  });
  const world = new World({ definitions: [Rivals] });
  let gold = 0;
  const heapAfter = (rounds: number): number => {
    for (let round = 0; round < rounds; round++) {
      const entity = world.spawn(Gold(gold++));
      const stop = watch(
        world,
        (reader) => reader.get(entity, Rivals),
        () => undefined,
      );
      world.despawn(entity);
      stop();
    }
    collect();
    return process.memoryUsage().heapUsed;
  };
  const before = heapAfter(3000);
  // One record that stayed for each entity would take several times this.
  expect(heapAfter(6000) - before).toBeLessThan(400_000);
});
