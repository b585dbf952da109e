// @vitest-environment happy-dom
import { act, renderHook } from '@testing-library/react';
import { useQuery, useSelector } from 'knockon/react';
import { expect, test } from 'vitest';
import { Threat, network } from '../edges/support';

test('hooks render again for the edges that they read, and for no others', () => {
  const { world, orc, hero, mage, rat } = network();
  const seen: unknown[] = [];
  const list = renderHook(() => seen.push(useSelector(world, (reader) => Threat.from(reader, orc))));
  const all = renderHook(() => useQuery(world, Threat).length);
  act(() => void Threat.set(world, rat, mage, 4));
  expect(all.result.current).toBe(4);
  act(() => void world.despawn(mage));
  expect([seen, all.result.current]).toEqual([
    [
      [
        [mage, 1],
        [hero, 2],
      ],
      [[hero, 2]],
    ],
    2,
  ]);
  for (const hook of [list, all]) hook.unmount();
});
