import { Changed, World, resource } from 'knockon';
import { expect, test, vi } from 'vitest';
import { Score, on } from '../support';

test('Changed reports a resource that a step left different, by any kind of write', () => {
  const log: unknown[] = [];
  const world = new World({ systems: [on(Changed(Score), (change, ctx) => log.push([change, ctx.entity]))] });
  world.setResource(Score, { points: 1 });
  world.setResource(Score, { points: 1 });
  world.run((ctx) => void ctx.mutResource(Score).points++);
  expect(log).toEqual([
    [{ previous: { points: 0 }, value: { points: 1 } }, undefined],
    [{ previous: { points: 1 }, value: { points: 2 } }, undefined],
  ]);
});

test('Changed leaves out the first value of a resource and its removal, as for a component', () => {
  const Canvas = resource<object>('Canvas', { opaque: true });
  const [world, listener] = [new World(), vi.fn()];
  world.on(Changed(Canvas), listener);
  world.setResource(Canvas, {});
  world.setResource(Canvas, {});
  world.removeResource(Canvas);
  expect(listener).toHaveBeenCalledTimes(1);
});

test('a listener for every event gets the Changed of a resource only if a system receives it', () => {
  const [world, listener] = [new World(), vi.fn()];
  world.on('*', listener);
  world.on(Changed(Score), vi.fn());
  world.setResource(Score, { points: 1 });
  expect(listener).not.toHaveBeenCalled();
  world.addSystem(on(Changed(Score), () => undefined));
  world.setResource(Score, { points: 2 });
  expect(listener.mock.lastCall![0]).toBe(Changed(Score));
});
