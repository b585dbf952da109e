import { act, cleanup, renderHook } from '@testing-library/react';
import { World, component, entityEvent, mut, packed, relation, resource, system, tag } from 'knockon';
import { afterEach } from 'vitest';

Object.assign(globalThis, { IS_REACT_ACT_ENVIRONMENT: true });
afterEach(cleanup);

export const Health = component('Health', { default: { hp: 10 } });
export const Position = packed('Position', { x: 'f32', y: 'f32' });
export const Mesh = component<object>('Mesh', { opaque: true });
export const Ghost = tag('Ghost');
export const InHand = relation('InHand');
export const Score = resource('Score', { default: { points: 0 } });
export const Damage = entityEvent<number>('Damage');
export const hurt = system({
  name: 'hurt',
  on: Damage,
  target: [mut(Health)],
  run(amount, ctx, health) {
    health.hp -= amount;
    ctx.mutResource(Score).points += amount;
    if (health.hp < 0) return ctx.reject('overkill');
  },
});

export function setUp() {
  const world = new World({ systems: [hurt], definitions: [InHand, Score], seed: 1 });
  const [a, b, c] = world.spawnMany(3, [Health(), Position()]);
  return { world, a, b, c };
}

/** Every value that a hook gave, one for each render. */
export function renders<T>(use: () => T) {
  const seen: T[] = [];
  renderHook(() => void seen.push(use()));
  return seen;
}

export const change = (fn: () => unknown) => act(() => void fn());
