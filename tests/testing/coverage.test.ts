import { Halt, entityEvent, globalEvent, system, tag } from 'knockon';
import { choice, choose, flow, flows, start, until } from 'knockon/flow';
import { Connected } from 'knockon/server';
import { given, ruleCoverage } from 'knockon/testing';
import { expect, test } from 'vitest';

const Locked = tag('Locked');
const Open = entityEvent('Open');
const Creak = globalEvent('Creak');
const refuse = system({ name: 'refuse', on: Open, target: [Locked], run: (_, ctx) => ctx.reject('locked') });
const swing = system({ name: 'swing', on: Open, run: (_, ctx) => ctx.send(Creak) });

test('coverage names the systems that never ran and the events that reached none', () => {
  const coverage = ruleCoverage();
  const world = coverage.watch(given({ systems: [refuse, swing] }));
  expect(coverage.systemsNeverRun).toEqual(['refuse', 'swing']);
  world.sendTo(world.spawn(), Open);
  world.send(Halt);
  expect(coverage.systemsNeverRun).toEqual(['refuse']);
  expect(coverage.eventsNeverReceived).toEqual(['Creak']);
});

test('it adds up over worlds, and counts rejected calls but not simulated ones', () => {
  const coverage = ruleCoverage();
  const [one, two] = [1, 2].map(() => coverage.watch(given({ systems: [refuse, swing] })));
  one.sendTo(one.spawn(Locked), Open);
  two.simulate(() => two.sendTo(two.spawn(), Open));
  expect(coverage.systemsNeverRun).toEqual(['swing']);
  two.sendTo(two.spawn(), Open);
  expect(coverage.systemsNeverRun).toEqual([]);
});

test('an event that was received once is covered', () => {
  const coverage = ruleCoverage();
  const world = coverage.watch(given({ systems: [refuse] }));
  world.sendTo(world.spawn(), Open);
  expect(coverage.eventsNeverReceived).toEqual(['Open']);
  world.sendTo(world.spawn(Locked), Open);
  expect(coverage.eventsNeverReceived).toEqual([]);
});

test('a system added later is not covered by its init, but is by runSystem', () => {
  const coverage = ruleCoverage();
  const world = coverage.watch(given());
  const late = system({ name: 'late', on: Creak, init() {}, run() {} });
  world.addSystem(late);
  expect(coverage.systemsNeverRun).toEqual(['late']);
  world.runSystem(late);
  expect(coverage.systemsNeverRun).toEqual([]);
});

test("the library's own systems and events are left out, and yours count whatever their names", () => {
  const Pick = choice<number>('Pick');
  const wait = flow(
    'wait',
    function* () {
      yield* choose(Pick, { by: 'ann', options: [1] });
      yield* until(Creak);
    },
    { waitsFor: [Creak] },
  );
  const mine = system({ name: 'knockon/mine', on: Open, run() {} });
  const coverage = ruleCoverage();
  const world = coverage.watch(given({ systems: [mine, ...flows([wait, Pick])] }));
  world.run((ctx) => start(ctx, wait()));
  world.send(Connected, { player: 'ann' });
  expect(coverage.systemsNeverRun).toEqual(['knockon/mine']);
  expect(coverage.eventsNeverReceived).toEqual([]);
});
