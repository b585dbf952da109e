// @vitest-environment happy-dom
import { expect, test } from 'vitest';
import { Threat, cast } from '../edges/support';
import { inspect } from './panel';

test('the inspector shows an edge with its ends, at each moment', () => {
  const { world, orc, hero } = cast();
  const panel = inspect(world);
  Threat.set(world, orc, hero, 5);
  world.despawn(hero);
  expect(panel.text()).toContain('Threat.set');
  panel.click('Entities');
  const edges = () => panel.rows().filter((row) => row.includes('Threat'));
  expect(edges()).toEqual([]);
  panel.click('Step back');
  expect(edges()).toMatchInlineSnapshot(`
    [
      "#5 Threat 5 Threat.source orc#1 Threat.target hero#2",
    ]
  `);
});
