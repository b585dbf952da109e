import { readFileSync } from 'node:fs';
import { type Entity, KnockonError, World, advance, checksum, load, save } from 'knockon';
import { searchBot } from 'knockon/bots';
import { acquire, flow, flows, pool, poolState, prompts, sleep, start } from 'knockon/flow';
import { expect, test } from 'vitest';
import { Bell, Knock, Till, emptyWorld, say, storedWorld } from './stored-game';
import * as processGame from './stored-process-game';
import * as valueGame from './stored-value-game';
import { Notes, thrown } from './support';

const fixture = readFileSync(new URL('../fixtures/flows-1/save.json', import.meta.url), 'utf8');
const door = 1 as Entity;

function opened(strict = true) {
  const world = emptyWorld(strict);
  load(world, fixture);
  return world;
}

function playOn(world: World) {
  say(world, 'di', 'c', 'a');
  for (const by of ['ed', 'ed', 'flo', 'flo']) say(world, by, 'yes');
  world.send(Bell, 7);
  world.sendTo(door, Knock);
  advance(world, 5);
  world.despawn(door);
}

test.each([true, false])('flows that were stored in format 1 open and play on (strict: %s)', (strict) => {
  const world = opened(strict);
  expect(prompts(world).map(({ by, kind, about, deadline }) => [by, kind, about, deadline])).toEqual([
    ['cy', 'chooseNumber', undefined, 5],
    ['di', 'chooseMany', 'two', undefined],
    ['flo', 'choose', 'for flo', undefined],
    ['ed', 'choose', 'for ed', undefined],
  ]);
  expect(poolState(world, Till)).toEqual({ held: 1, waiting: 2 });
  playOn(world);
  expect(world.resource(Notes)).toEqual([
    { round: 2 },
    { key: 'won', value: 'no' },
    { key: 'bell', value: 7 },
    door,
    'first',
    'second',
    ['yes', 'no', 4, ['c', 'a']],
    'last',
    'porch closed',
  ]);
  expect([world.size, world.timers(), poolState(world, Till).held]).toEqual([0, [], 0]);
});

test('a bot does not see the sealed answers that were stored', async () => {
  const seen = new Set<string>();
  const score = (world: World) => {
    const answers = world.resource(Notes).find(Array.isArray);
    if (answers !== undefined) seen.add(answers.slice(0, 2).join());
    return answers && { di: 0.5 };
  };
  await searchBot({ score, iterations: 30, seed: 1 }).decide(opened(false), 'di');
  expect(seen).toEqual(new Set(['yes,yes', 'yes,no', 'no,yes', 'no,no']));
});

test('the same game is still stored in the same layout', () => {
  expect(checksum(storedWorld())).toBe(checksum(opened()));
});

/** The fixture, saved again with one of its components changed on the first entity that has it. */
function edited(name: string, change: (value) => unknown) {
  const world = opened(false);
  const found = world
    .query()
    .entities()
    .sort((a, b) => a - b)
    .flatMap((entity) =>
      world
        .componentsOf(entity)
        .filter((one) => one.name === name)
        .map((one) => [entity, one as any]),
    );
  const [entity, component] = found[0];
  // Otherwise the edit itself would meet the damage.
  world.disable(world.systems().find(({ name }) => name === 'knockon/answers')!);
  world.insert(entity, component(change(world.get(entity, component))));
  const loaded = emptyWorld();
  load(loaded, save(world));
  return loaded;
}

const withTask = (at: number, fields) => (state) => ({
  ...state,
  tasks: state.tasks.map((task, place) => (place === at ? fields && { ...task, ...fields } : task)),
});

test.each<[string, string, (value) => unknown]>([
  ['no state', 'knockon/Flow', () => null],
  ['no tasks', 'knockon/Flow', (state) => ({ ...state, tasks: [] })],
  ['a task that is null', 'knockon/Flow', withTask(2, null)],
  ['a negative depth', 'knockon/Flow', withTask(2, { depth: -1 })],
  ['a gap in the depths', 'knockon/Flow', withTask(2, { depth: 9 })],
  ['a log that is not a list', 'knockon/Flow', withTask(0, { log: { length: 4e12 } })],
  ['a log that is cut short', 'knockon/Flow', withTask(0, { log: ['act'] })],
  ['no arguments', 'knockon/Flow', withTask(0, { args: undefined })],
  ['a clock with no alarm', 'knockon/Flow', withTask(4, { alarm: undefined })],
  ['a prompt with no options', 'knockon/Prompt', (prompt) => ({ ...prompt, options: null })],
  ['refusals with no reason', 'knockon/Prompt', (prompt) => ({ ...prompt, refused: [null] })],
  ['a prompt of no flow', 'knockon/Prompt of', () => 999],
  ['a ticket of another flow', 'knockon/Ticket', (ticket) => ({ ...ticket, flow: 2 })],
])('a save with %s gives a clear error', (_, name, change) => {
  const world = edited(name, change);
  const error = thrown(() => [say(world, 'cy', 1), advance(world, 9)]);
  expect(error).toBeInstanceOf(KnockonError);
  expect(error).toMatchObject({ code: 'bad-data', message: expect.stringContaining('flow is damaged') });
});

test('a flow in a newer format is refused', () => {
  const world = edited('knockon/Flow', (state) => ({ ...state, format: 99 }));
  expect(thrown(() => say(world, 'cy', 1)).code).toBe('newer-version');
});

function openedFormat2(strict = true) {
  const world = valueGame.emptyWorld(strict);
  load(world, readFileSync(new URL('../fixtures/flows-2/save.json', import.meta.url), 'utf8'));
  return world;
}

test.each([true, false])('flows that were stored in format 2 open and play on (strict: %s)', (strict) => {
  const world = openedFormat2(strict);
  expect(prompts(world)).toMatchObject([
    { by: 'di', options: ['yes'], refused: [{ option: 'no', reason: 'Say yes' }] },
    { by: 'cy', anyValue: true, options: ['sea'] },
  ]);
  expect(say(world, 'cy', 5)).toMatchObject({ reason: 'knockon:invalid' });
  say(world, 'cy', ' third ');
  say(world, 'di', 'yes');
  expect([world.resource(Notes), world.size]).toEqual([[['first', 'second', 'third'], 'yes'], 0]);
});

test('only a flow that has asked a chooseValue is stored in format 2', () => {
  const world = valueGame.storedWorld();
  expect(checksum(world)).toBe(checksum(openedFormat2()));
  const Flow = world.componentsOf(1 as Entity)[0];
  expect([1, 2].map((flow) => world.get(flow as Entity, Flow))).toMatchObject([{ format: 2 }, { format: 1 }]);
});

test.each([true, false])('flows that were stored in format 3 open and play on (strict: %s)', (strict) => {
  const world = processGame.emptyWorld(strict);
  load(world, readFileSync(new URL('../fixtures/flows-3/save.json', import.meta.url), 'utf8'));
  expect(checksum(world)).toBe(checksum(processGame.storedWorld()));
  processGame.playOn(world);
  expect(world.resource(Notes)).toEqual(['low', 'lower', 'plain', 'lower lost', 'urgent', 'open', 'waiting']);
  expect(poolState(world, processGame.Crew)).toEqual({ held: 2, waiting: 0 });
});

test('the ranks of places are left out of a checksum, so that the recordings of 0.2.0 still match', () => {
  const Desk = pool('Till', { capacity: 2 });
  const shop = flow('shop', function* (priority: number) {
    yield* acquire(Desk, { priority });
    yield* sleep({ time: 2 + priority });
  });
  const world = new World({ seed: 1, systems: flows([shop, Desk]) });
  world.run((ctx) => [0, 3, 1, 2, 0].forEach((priority) => start(ctx, shop(priority))));
  advance(world, 3);
  expect(save(world)).toMatch(/"ranks".*"returned"|"returned".*"ranks"/);
  expect(checksum(world)).toBe('2df79c3b31402c33659b46c0e4d65cc6');
});
