// @vitest-environment happy-dom
import { runInNewContext } from 'node:vm';
import { act as inReact, renderHook } from '@testing-library/react';
import fc from 'fast-check';
import { World, advance, component, resource } from 'knockon';
import {
  all,
  answer,
  autoAnswer,
  choice,
  choose,
  chooseMany,
  chooseNumber,
  chooseValue,
  flow,
  flows,
  prompts,
  race,
  sleep,
  start,
} from 'knockon/flow';
import { usePrompts } from 'knockon/react';
import { fuzz, ruleCoverage } from 'knockon/testing';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { absorb, inspect } from '../inspector/panel';
import { Notes, Pick, note, table, thrown } from './support';

const Hand = resource('Hand', { default: ['a'] });
const turn = flow('turn', function* (by: string) {
  yield* choose(Pick, { by, options: by === 'ann' ? (world) => world.resource(Hand) : ['z'] });
});
const match = flow('match', function* () {
  yield* all([turn('ann'), turn('bob')]);
});

test('usePrompts follows the prompts, and what did not change keeps its identity', () => {
  const { world, start, pick } = table('strict', [match, turn]);
  start(match());
  const everyone = renderHook(() => usePrompts(world)).result;
  const bob = renderHook(() => usePrompts(world, 'bob')).result;
  const [first, bobFirst] = [everyone.current, bob.current];
  inReact(() => void world.spawn());
  expect(everyone.current).toBe(first);
  inReact(() => void world.setResource(Hand, ['a', 'b']));
  expect(everyone.current.map(({ options }) => options)).toEqual([['a', 'b'], ['z']]);
  expect(everyone.current[1]).toBe(first[1]);
  expect(bob.current).toBe(bobFirst);
  inReact(() => void pick('bob', 'z'));
  expect([everyone.current.length, bob.current]).toEqual([1, []]);
});

test('the inspector shows flows with their call stacks and prompts', () => {
  const { world, start } = table('strict', [match, turn], [], { definitions: [Hand] });
  const panel = inspect(world);
  start(match());
  expect(panel.tree().join('\n')).toContain("match() > turn('ann') waits for choose Pick by ann");
  panel.click('Entities');
  expect(panel.fields().slice(0, 3)).toEqual([
    "Flow #1 match() > turn('ann') waits for choose Pick by ann; match() > turn('bob') waits for choose Pick by bob",
    "Prompt #2 choose Pick by ann: one of ['a']",
    "Prompt #3 choose Pick by bob: one of ['z']",
  ]);
  panel.search('turn bob');
  expect(panel.rows()).toEqual([expect.stringContaining('#1 Flow match()')]);
});

test('the inspector shows the fields of a value whose format throws', () => {
  const Price = component<{ cents: number }>('Price', { format: ({ cents }) => `$${(1).toFixed(cents)}` });
  const world = new World();
  for (const cents of [2, -1]) world.spawn(Price({ cents }));
  const panel = inspect(world);
  panel.click('Entities');
  expect(panel.rows()).toEqual(['#1 Price $1.00', '#2 Price { cents: -1 }']);
});

test('rule coverage lists none of the systems and events of flows', () => {
  const { world, start } = table('strict', [match, turn], [absorb]);
  const coverage = ruleCoverage();
  coverage.watch(world);
  start(match());
  expect([coverage.systemsNeverRun, coverage.eventsNeverReceived]).toEqual([['absorb'], []]);
});

const Bid = choice<number>('Bid');
const auction = flow('auction', function* () {
  const bid = yield* chooseNumber(Bid, { by: 'ann', min: 1, max: 1e9 });
  const picks = yield* chooseMany(Pick, { by: 'bob', options: ['a', 'b'], min: 1 });
  yield* sleep({ frames: 1 });
  const last = yield* autoAnswer({ time: 5 }, choose(Pick, { by: 'ann', options: ['x'] }));
  yield* note({ bid, picks, last });
});

function setup(seed: number) {
  const world = new World({ seed, systems: flows([auction, Bid, Pick]), definitions: [Notes] });
  world.run((ctx) => start(ctx, auction()));
  return world;
}

test('fuzz plays from prompts alone', () => {
  const report = fuzz(fc, { setup, games: 10, maxCommands: 8 });
  expect(report.accepted).toBeGreaterThan(10);
  expect(report.rejected).toBe(0);
});

test('a failure from prompts is shown as code that makes it happen again', { tags: 'long' }, () => {
  const holds = (world: World) =>
    world.elapsed < 6 ||
    !world.resource(Notes).some(({ bid, picks }: any) => bid === 1e9 && picks.length === 2);
  const { message } = thrown(() => fuzz(fc, { setup, invariants: { holds }, maxCommands: 8, games: 2000 }));
  const lines = [...message.matchAll(/^ {2}\d\. (.*)$/gm)].map(([, code]) => code);
  expect(lines).toEqual([
    "answer(world, prompts(world, 'ann')[0], 1000000000); // Bid",
    "answer(world, prompts(world, 'bob')[0], 'a', 'b'); // Pick",
    'world.tick(1);',
    'advance(world, { to: 6 });',
  ]);
  const world = setup(0);
  runInNewContext(lines.join('\n'), { world, answer, prompts, advance });
  expect(holds(world)).toBe(false);
});

test('fuzz says so if no flow was started', () => {
  const error = thrown(() => fuzz(fc, { setup: () => new World({ seed: 1 }), games: 2 }));
  expect(error).toMatchObject({
    code: 'testing/nothing-played',
    message: expect.stringContaining('start a flow'),
  });
});

const Item = choice<string>('Item', {
  label: (item, world) => (item === 'bad' ? JSON.parse('{') : `<b>${item}</b>\n${world.resource(Hand)}`),
});
const refuseAxe = (ctx, item) => item === 'axe' && ctx.reject('Too heavy');
const items = (...options: string[]) =>
  choose(Item, { by: 'ann', options, effect: refuseAxe, showRefused: true });

/** A `setup` for a flow that takes one step, and notes its result. */
function setupOf(step) {
  const main = flow('main', function* () {
    yield* note(yield* step);
  });
  return (seed = 0) => {
    const world = new World({ seed, systems: flows([main, Item, Pick]), definitions: [Notes, Hand] });
    world.run((ctx) => start(ctx, main()));
    return world;
  };
}

test('a prompt leads to the label of its choice, which must be a function', () => {
  const world = setupOf(items('rope'))();
  expect(prompts(world)[0].choice.label!('rope', world)).toBe('<b>rope</b>\na');
  expect(Pick.label).toBeUndefined();
  expect(() => choice('Item', { label: 'text' })).toThrow('The label of the choice Item must be a function');
});

test('the inspector shows labels as text, with refusals, and goes on if a label throws', () => {
  const panel = inspect(setupOf(items('rope', 'axe', 'bad'))());
  panel.click('Entities');
  expect(panel.fields().slice(1, 5)).toEqual([
    "Prompt #2 choose Item by ann: one of ['rope', 'bad'], refused [{ option: 'axe', reason: 'Too heavy' }]",
    "'rope' <b>rope</b> a",
    "'bad'",
    "'axe' <b>axe</b> a refused: Too heavy",
  ]);
});

test('fuzz passes over a prompt with only refused options, and its code has labels on one line', () => {
  const setup = setupOf(race({ none: items('axe'), some: items('rope') }));
  const invariants = { empty: (world: World) => world.resource(Notes).length === 0 };
  expect(thrown(() => fuzz(fc, { setup, invariants, games: 2, maxCommands: 2 })).message).toContain(
    "1. answer(world, prompts(world, 'ann')[1], 'rope'); // Item: <b>rope</b> a\n",
  );
});

test('fuzz answers a chooseValue with its samples, and says so if it has none', () => {
  const word = (samples: string[]) =>
    chooseValue(Pick, { by: 'ann', schema: z.string().min(2).trim(), samples });
  const seen = new Set<unknown>();
  const invariants = { look: (world: World) => world.resource(Notes).forEach((one) => seen.add(one)) };
  const { rejected } = fuzz(fc, {
    setup: setupOf(word(['x', ' sea', 'red'])),
    invariants,
    games: 15,
    maxCommands: 2,
  });
  expect([seen, rejected > 0]).toEqual([new Set(['sea', 'red']), true]);
  expect(() => fuzz(fc, { setup: setupOf(word([])), games: 2 })).toThrow('that chooseValue has no samples');
});
