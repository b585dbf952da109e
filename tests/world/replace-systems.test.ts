import { World, load, replaceSystems, save, system, undoHistory } from 'knockon';
import { expect, test } from 'vitest';
import { Ping, failure } from '../support';

function setUp() {
  const log: string[] = [];
  const rule = (name: string, version: number, after: string[] = []) =>
    system({
      name,
      on: Ping,
      after,
      init: () => void log.push('init'),
      dispose: () => void log.push('dispose'),
      run: () => void log.push(name + version),
    });
  const old = ['a', 'b', 'c'].map((name) => rule(name, 1));
  const world = new World({ systems: old });
  const ping = (on = world): string => (on.send(Ping), log.splice(0).join());
  log.length = 0;
  return { world, old, rule, ping };
}

test('each new system takes the position and the enabled state of the old one, and no init runs', () => {
  const { world, old, rule, ping } = setUp();
  world.disable(old[1]);
  const b = rule('b', 2);
  expect(replaceSystems(world, [b, rule('a', 2)]).ok).toBe(true);
  expect(ping()).toBe('a2,c1');
  world.enable(b);
  expect(ping()).toBe('a2,b2,c1');
});

test('code that still holds a replaced system reaches the newest one', () => {
  const { world, old, rule, ping } = setUp();
  replaceSystems(world, [rule('a', 2)]);
  replaceSystems(world, [rule('a', 3)]);
  expect(world.isEnabled(old[0])).toBe(true);
  world.disable(old[0]);
  expect(ping()).toBe('b1,c1');
  world.enable(old[0]);
  world.run((ctx) => ctx.removeSystem(old[0]));
  expect(ping()).toBe('dispose,b1,c1');
  world.run((ctx) => ctx.addSystem(old[0]));
  expect(ping()).toBe('init,b1,c1,a3');
});

test('a replaced system can be put back, and a failed replacement changes what no object stands for', () => {
  const { world, old, rule, ping } = setUp();
  const a = rule('a', 2);
  replaceSystems(world, [a]);
  replaceSystems(world, old);
  failure('missing', () => replaceSystems(world, [rule('b', 2), rule('d', 2)]));
  expect(ping()).toBe('a1,b1,c1');
  world.removeSystem(a);
  world.removeSystem(old[1]);
  expect(ping()).toBe('dispose,dispose,c1');
});

test('if one system cannot be replaced, none is', () => {
  const { world, rule, ping } = setUp();
  failure('missing', () => replaceSystems(world, [rule('a', 2), rule('d', 2)]));
  failure('order-cycle', () => replaceSystems(world, [rule('a', 2, ['b']), rule('b', 2, ['a'])]));
  failure('duplicate-name', () => replaceSystems(world, [rule('a', 2), rule('a', 3)]));
  expect(ping()).toBe('a1,b1,c1');
});

test('neither undo nor load brings the old code back', () => {
  const { world, rule, ping } = setUp();
  const history = undoHistory(world);
  const added = rule('d', 1);
  world.run((ctx) => ctx.addSystem(added));
  const text = save(world);
  replaceSystems(world, [rule('d', 2)]);
  failure('missing', () => replaceSystems(world, [rule('d', 3), rule('e', 1)]));
  expect(history.canUndo).toBe(false);
  load(world, text);
  expect(ping()).toBe('init,a1,b1,c1,d2');
});
