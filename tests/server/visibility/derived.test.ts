import { derived, derivedResource, watch } from 'knockon';
import { share } from 'knockon/server';
import { expect, test } from 'vitest';
import { Face, Owner, table } from '../table';

const Length = derived('Length', [Face], (_, __, face) => face.length || undefined);
const Cards = derivedResource('Cards', (world) => world.query(Face).size);

test('a replica receives derived values as data, without what they are computed from, and can watch them', async () => {
  const setup = (ctx) => ctx.spawn(Face('ace'), Owner('ann'));
  const at = await table({ setup, shares: [share(Owner), share(Length), share(Cards)] });
  const ann = await at.join('ann');
  const select = (reader) => [
    Array.from(reader.query(Length), ([, n]) => n),
    reader.resource(Cards),
    reader.frame,
  ];
  const seen = [select(ann)];
  watch(ann, select, (value) => seen.push(value));
  await at.act((ctx) => ctx.set(ctx.query(Face).single()[0], Face, 'queen'));
  await at.act((ctx) => ctx.remove(ctx.query(Face).single()[0], Face));
  expect(seen).toEqual([
    [[3], 1, 1],
    [[5], 1, 2],
    [[], 0, 3],
  ]);
});
