import {
  Enter,
  World,
  component,
  globalEvent,
  onWrite,
  resource,
  save,
  system,
  tag,
  undoHistory,
} from 'knockon';
import { expect, test } from 'vitest';

const Health = component('Health');
const Round = resource('Round', { default: 1 });
const Stats = resource('Stats', { default: { hits: 0 } });
const Dead = tag('Dead');
const Step = globalEvent('Step');

function watched(options) {
  const world = new World(options);
  const knight = world.spawn(Health(5));
  const log = [];
  const stop = onWrite(world, (write) =>
    log.push(
      write.kind === 'timer'
        ? `timer ${write.timer?.due}`
        : `${write.kind} ${write.definition.name} ${write.value}`,
    ),
  );
  world.on(Step, () => log.push('Step'));
  return { world, knight, log, stop };
}

test('onWrite reports each value that a committed call wrote, equal or not, until it is stopped', () => {
  const { world, knight, log, stop } = watched();
  world.run((ctx) => [
    ctx.set(knight, Health, 0),
    ctx.send(Step),
    ctx.insert(knight, Dead),
    ctx.reject('no'),
  ]);
  world.run((ctx) => ctx.set(knight, Health, 5));
  world.run((ctx) => ctx.mutResource(Stats));
  world.despawn(knight);
  stop();
  world.spawn(Health(1));
  expect(log).toEqual(['set Health 5', 'removed Health undefined']);
});

test('writes come in order with events, with the values of that moment, and without what was rolled back', () => {
  const step = system({
    name: 'step',
    on: Step,
    run(round, ctx) {
      ctx.setResource(Round, round);
      if (round === 0) ctx.reject('no');
    },
  });
  const { world, log } = watched({ systems: [step] });
  world.transaction(() => {
    world.send(Step, 2);
    world.schedule({ time: 1 }, Step, 0);
    world.send(Step, 3);
    world.tick(1);
    world.simulate(() => world.send(Step, 9));
  });
  expect(log).toEqual(['set Round 2', 'Step', 'timer 1', 'set Round 3', 'Step', 'timer undefined']);
});

test('a write tells which later events its system had already queued', () => {
  const world = new World({ seed: 1 });
  const knight = world.spawn(Health(5));
  const counts = [];
  world.on(Enter(Dead), () => {});
  onWrite(
    world,
    (write) => write.definition === Round && counts.push(write.queuedBefore(Enter(Dead), knight)),
  );
  const rules = (ctx) => [ctx.setResource(Round, 2), ctx.insert(knight, Dead), ctx.setResource(Round, 3)];
  world.run(rules);
  expect(counts).toEqual([0, 1]);

  const unwatched = new World({ seed: 1 });
  unwatched.spawn(Health(5));
  unwatched.run(rules);
  expect(save(world)).toBe(save(unwatched));
});

test('a long transaction keeps a bounded number of copies of a resource, and reports its last value', () => {
  const step = system({ name: 'step', on: Step, run: (_, ctx) => void ctx.mutResource(Stats).hits++ });
  const world = new World({ systems: [step] });
  const values = [];
  onWrite(world, ({ value }) => values.push(value.hits));
  world.run((ctx) => Array.from({ length: 3000 }, () => ctx.send(Step)));
  expect(values.length).toBeLessThan(1100);
  expect([values[0], values.at(-1), world.resource(Stats).hits]).toEqual([1, 3000, 3000]);
});

test.each(['despawn', 'remove'])(
  'a %s of most rows of a table, and its undo, report no other row',
  (method) => {
    const world = new World();
    const gone = world.spawnMany(8, Health(1)).slice(0, 5);
    const history = undoHistory(world);
    const log = [];
    onWrite(world, (write) => log.push(`${write.kind} ${write.entity}`));
    const expectOnly = (kind) =>
      expect(log.splice(0).sort()).toEqual(gone.map((entity) => `${kind} ${entity}`));
    world.run((ctx) => gone.forEach((entity) => ctx[method](entity, Health)));
    expectOnly('removed');
    history.undo();
    expectOnly('set');
    history.redo();
    expectOnly('removed');
  },
);
