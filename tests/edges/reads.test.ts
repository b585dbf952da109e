import {
  Changed,
  Name,
  type Reader,
  derived,
  derivedResource,
  trackReads,
  undoHistory,
  watch,
} from 'knockon';
import { expect, test } from 'vitest';
import { Knows, Threat, cast, network } from './support';

test('a tracked read is stale after a write that concerns it, and after no other', () => {
  const { world, orc, hero, mage, rat } = cast();
  // A batch that takes much of a table marks all of it as stale.
  for (const other of world.spawnMany(10)) Threat.set(world, other, other, 0);
  const reads: Record<string, (reader: Reader) => unknown> = {
    get: (reader) => Threat.get(reader, orc, hero),
    find: (reader) => Threat.find(reader, orc, hero),
    from: (reader) => Threat.from(reader, orc),
    to: (reader) => Threat.to(reader, hero),
    pair: (reader) => Knows.get(reader, hero, mage),
    knows: (reader) => Knows.from(reader, hero),
  };
  const tracker = trackReads<string>(world);
  for (const key in reads) tracker.read(key, reads[key]);
  const staleAfter = (write: () => unknown) => {
    write();
    const keys = tracker.takeStale().sort();
    for (const key of keys) tracker.read(key, reads[key]);
    return keys.join(' ');
  };
  expect(staleAfter(() => Threat.set(world, hero, orc, 1))).toBe('');
  expect(staleAfter(() => Threat.set(world, orc, mage, 1))).toBe('from');
  expect(staleAfter(() => Threat.set(world, orc, hero, 1))).toBe('find from get to');
  expect(staleAfter(() => Threat.set(world, orc, hero, 2))).toBe('from get to');
  expect(staleAfter(() => Knows.set(world, rat, hero, { weight: 1 }))).toBe('knows');
  expect(staleAfter(() => Knows.set(world, mage, hero, { weight: 1 }))).toBe('knows pair');
  expect(staleAfter(() => world.despawn(mage))).toBe('from knows pair');
  expect(staleAfter(() => Threat.delete(world, orc, hero))).toBe('find from get to');
});

test('a tracked read follows a long series of writes and of despawns', () => {
  const { world, orc } = cast({ strict: false });
  const crowd = world.spawnMany(100);
  const tracker = trackReads<number>(world);
  const staleAfter = (write: (ctx) => unknown) => {
    for (const one of crowd) tracker.read(one, (reader) => Threat.get(reader, one, orc));
    world.run(write);
    return tracker.takeStale().sort((a, b) => a - b);
  };
  const some = crowd.slice(20);
  expect(staleAfter((ctx) => some.forEach((one) => Threat.set(ctx, one, orc, 1)))).toEqual(some);
  expect(staleAfter((ctx) => some.forEach((one) => Threat.update(ctx, one, orc, () => 2)))).toEqual(some);
  expect(staleAfter((ctx) => some.forEach((one) => ctx.despawn(one)))).toEqual(expect.arrayContaining(some));
});

test('derived values follow edges, through undo too', () => {
  const Danger = derived('Danger', [Name], (reader, entity) =>
    Threat.to(reader, entity).reduce((sum, [, amount]) => sum + amount, 0),
  );
  const Label = derived('Label', [Threat], (reader, entity) =>
    Threat.ends(reader, entity)!
      .map((end) => reader.get(end, Name))
      .join('>'),
  );
  const Count = derivedResource('Count', (reader) => reader.query(Threat).size);
  const { world, orc, hero, rat } = network({ definitions: [Danger, Label, Count] });
  const [history, dangers] = [undoHistory(world), [] as number[]];
  world.on(Changed(Danger), ({ value }) => dangers.push(value));
  Threat.update(world, orc, hero, (old) => old! + 10);
  world.despawn(rat);
  expect([dangers, world.resource(Count)]).toEqual([[15, 12], 2]);
  history.undo();
  expect([world.get(hero, Danger), world.get(Threat.find(world, rat, hero)!, Label)]).toEqual([
    15,
    'rat>hero',
  ]);
});

test('watch reports each change of a list, and nothing of a simulation', () => {
  const { world, orc, hero, mage, rat } = network();
  const lists: unknown[] = [];
  watch(
    world,
    (reader) => Threat.from(reader, orc),
    (list) => lists.push(list),
  );
  world.simulate(() => world.despawn(hero));
  Threat.set(world, rat, mage, 1);
  world.despawn(mage);
  Threat.set(world, orc, hero, 9);
  expect(lists).toEqual([[[hero, 2]], [[hero, 9]]]);
});
