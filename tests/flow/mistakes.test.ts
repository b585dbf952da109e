import { World, checksum, formatTrace, globalEvent, load, save, system, trace } from 'knockon';
import {
  act,
  again,
  all,
  answer,
  autoAnswer,
  choice,
  choose,
  chooseMany,
  chooseNumber,
  acquire,
  flow,
  flows,
  pool,
  prompts,
  race,
  sleep,
  start,
  until,
} from 'knockon/flow';
import { expect, test } from 'vitest';
import { NOTHING, Notes, Pick, note, table, thrown } from './support';

const Ping = globalEvent('Ping');
const ask = (by = 'ann') => choose(Pick, { by, options: ['a', 'b'] });
const askWith = (effect: () => unknown) => choose(Pick, { by: 'ann', options: ['a'], effect });
const anything = (value: unknown) => value as never;
const unlisted = flow('unlisted', function* () {
  yield* ask();
});

test.each<[string, () => any, string, string]>([
  ['a flow that is not listed', () => unlisted(), 'flow/not-listed', 'The flow unlisted is not listed'],
  [
    'a choice that is not listed',
    () => choose(choice<1>('Other'), { by: 'ann', options: [1] }),
    'flow/not-listed',
    'The choice Other is not listed',
  ],
  [
    'a second choice of one name',
    () => choose(choice<1>('Pick'), { by: 'ann', options: [1] }),
    'flow/not-listed',
    'is not the one of that name',
  ],
  [
    'a pool that is not listed',
    () => acquire(pool('Till', { capacity: 1 })),
    'flow/not-listed',
    'The pool Till',
  ],
  [
    'an event that is not declared',
    () => until(Ping),
    'flow/not-listed',
    'Add Ping to the waitsFor of the flow main',
  ],
  ['a prompt for nobody', () => ask(anything(null)), 'bad-argument', 'by must be the name of a player'],
  [
    'a misspelt option',
    () => choose(Pick, anything({ by: 'ann', option: [] })),
    'bad-argument',
    'has no option "option"',
  ],
  [
    'options that are no list',
    () => choose(Pick, { by: 'ann', options: () => anything(new Set()) }),
    'bad-argument',
    'What options returns',
  ],
  [
    'options that throw',
    () => choose(Pick, { by: 'ann', options: () => anything(null)['x'] }),
    'flow/failed',
    'choose Pick by ann',
  ],
  [
    'an option that is not plain data',
    () => choose(Pick, { by: 'ann', options: [anything(() => 1)] }),
    'bad-value',
    'not plain data',
  ],
  [
    'counts in the wrong order',
    () => chooseMany(Pick, { by: 'ann', options: [], min: 2, max: 1 }),
    'bad-argument',
    'max must be',
  ],
  [
    'a range with no end',
    () => chooseNumber(anything(Pick), anything({ by: 'ann', min: 0 })),
    'bad-argument',
    'max must be',
  ],
  [
    'a result that is not plain data',
    () => act(() => new (class Card {})()),
    'bad-value',
    'an instance of Card',
  ],
  ['an act that throws', () => act(() => anything(null)['x']), 'system-threw', 'act'],
  ['an async act', () => act(async () => {}), 'async', 'async'],
  ['a bad delay', () => sleep({ time: -1 }), 'bad-argument', '-1'],
  ['a delay that repeats', () => sleep(anything({ time: 1, every: 1 })), 'bad-argument', 'every'],
  ['an empty race', () => race({}), 'bad-argument', 'Give it at least one'],
  ['a delay that is a number', () => sleep(anything(5)), 'bad-argument', 'must be { time } or { frames }'],
  ['an async effect', () => askWith(async () => {}), 'async', 'effect is async'],
  ['an effect that is a generator', () => askWith(function* () {}), 'async', 'effect is async'],
  ['an effect that gives a promise', () => askWith(() => Promise.resolve()), 'async', 'effect is async'],
  ['an effect that gives a step', () => askWith(() => note('lost')), 'flow/bad-step', 'use followUp'],
  ['a branch that is no step', () => all([anything(unlisted)]), 'flow/bad-step', 'A branch must be a step'],
  [
    'a plain generator as a branch',
    () => all([anything((function* () {})())]),
    'flow/bad-step',
    'Define that generator with flow',
  ],
  [
    'an empty range',
    () => chooseNumber(anything(Pick), { by: 'ann', min: 5, max: 3 }),
    'bad-argument',
    'There is no number from 5 to 3',
  ],
  [
    'an effect that rejects every option',
    () => choose(Pick, { by: 'ann', options: ['a'], effect: (ctx) => ctx.reject('no') }),
    'flow/no-options',
    'no options whose effect the rules accept',
  ],
  ['again as a branch', () => autoAnswer({ time: 1 }, anything(again())), 'flow/bad-step', 'again'],
  ['a yield of something else', () => [7], 'flow/bad-step', 'It yielded 7'],
])('%s is an error that names the flow and the step, and changes nothing', (_, step, code, text) => {
  const main = flow('main', function* () {
    yield* note('first');
    yield* step();
  });
  const game = table('strict', [main]);
  const before = checksum(game.world);
  const { code: actual, message } = thrown(() => game.start(main()));
  expect([actual, message]).toEqual([code, expect.stringContaining(text)]);
  expect(message).toContain('main, step 2');
  expect([checksum(game.world), game.held()]).toEqual([before, NOTHING]);
});

test('starting a flow in a world that does not list it says so', () => {
  for (const world of [new World(), table('strict', []).world])
    expect(thrown(() => world.run((ctx) => start(ctx, unlisted())))).toMatchObject({
      code: 'flow/not-listed',
    });
});

test('a step that is returned without yield* says so', () => {
  const forgetful = flow('forgetful', function* () {
    yield* note('first');
    return again();
  });
  expect(thrown(() => table('strict', [forgetful]).start(forgetful())).message).toContain(
    'Put yield* before',
  );
});

test('loading into a world that lacks the flows or a choice names flows as the fix', () => {
  const game = table('strict', [unlisted]);
  game.start(unlisted());
  for (const systems of [[], flows([unlisted])])
    expect(() => load(new World({ systems }), save(game.world))).toThrow('Give the world flows([…])');
});

test('a flow in place of an earlier body is refused at once', () => {
  const options = { version: 2, earlier: { 1: anything(unlisted) } };
  expect(() => flow('newer', function* () {}, options)).toThrow('A body of newer is a flow');
});

test('lists of flows may overlap', () => {
  const world = new World({ systems: [...flows([unlisted, Pick]), ...flows([Pick])] });
  world.run((ctx) => start(ctx, unlisted()));
  expect(prompts(world)).toHaveLength(1);
});

test('a branch that is added to a race diverges, even if a step inside that race has finished', () => {
  const version = (more: object) =>
    flow('main', function* () {
      yield* race({ both: all([note('done'), ask()]), ...more });
    });
  const [before, after] = [version({}), version({ late: sleep({ time: 1 }) })];
  const old = table('strict', [before]);
  old.start(before());
  const edited = table('strict', [after]);
  load(edited.world, save(old.world));
  expect(thrown(() => edited.pick('ann', 'a')).code).toBe('flow/diverged');
});

test('an endless loop is an error, which names again if the log grows', { tags: 'long' }, () => {
  const long = flow('long', function* () {
    for (;;) yield* act(() => {});
  });
  const spin = flow('spin', function* () {
    yield* again();
  });
  const game = table('not strict', [long, spin]);
  expect(thrown(() => game.start(long()))).toMatchObject({
    code: 'flow/log-too-long',
    message: expect.stringContaining('again'),
  });
  expect(thrown(() => game.start(spin()))).toMatchObject({ code: 'runaway' });
});

test('in a strict world, an impure body fails at its first wait, and a result cannot be changed', () => {
  let runs = 0;
  const impure = flow('impure', function* () {
    yield* ask(runs++ === 0 ? 'ann' : 'bob');
  });
  const writer = flow('writer', function* () {
    anything(yield* act(() => [1]))['length'] = anything(0);
  });
  const game = table('strict', [impure, writer]);
  expect(thrown(() => game.start(impure()))).toMatchObject({
    code: 'flow/diverged',
    message: expect.stringContaining('expected choose Pick by ann, but the code gave choose Pick by bob'),
  });
  expect(thrown(() => game.start(writer())).code).toBe('flow/failed');
});

function* firstBody() {
  const first = yield* ask();
  yield* note(`old ${first} ${yield* ask()}`);
}
function* secondBody() {
  yield* sleep({ time: 1 });
  yield* note('new');
}

function savedOnFirstVersion() {
  const old = flow('main', firstBody);
  const game = table('strict', [old]);
  game.start(old());
  game.pick('ann', 'a');
  return save(game.world);
}

test.each([1, 2])(
  'a log that no longer fits version %i of the code is flow/diverged, and nothing is lost',
  (version) => {
    const game = table('strict', [flow('main', secondBody, { version })]);
    load(game.world, savedOnFirstVersion());
    const expected =
      version === 1
        ? 'Flow main, step 1: The log expected choose Pick by ann, but the code gave sleep'
        : 'Keep that body in earlier';
    expect(thrown(() => game.pick('ann', 'b'))).toMatchObject({
      code: 'flow/diverged',
      message: expect.stringContaining(expected),
    });
    expect(save(game.world)).toBe(savedOnFirstVersion());
  },
);

test('a running call finishes on the version that it began with', () => {
  const main = flow('main', secondBody, { version: 2, earlier: { 1: firstBody } });
  const game = table('strict', [main]);
  load(game.world, savedOnFirstVersion());
  game.start(main());
  game.pick('ann', 'b');
  game.world.tick(1);
  expect(game.notes).toEqual(['old a b', 'new']);
});

test('a trace names the flows, their steps and their prompts, and leaves out trials', () => {
  const turn = flow('turn', function* (by: string) {
    yield* choose(Pick, { by, options: ['a', 'b'], effect: (ctx) => ctx.send(Ping) });
  });
  const match = flow('match', function* () {
    yield* turn('ann');
    yield* turn('bob');
  });
  const ping = system({ name: 'ping', on: Ping, run: (_, ctx) => void ctx.mutResource(Notes).push(1) });
  const { world, start } = table('strict', [match, turn], [ping]);
  start(match());
  const text = formatTrace(trace(world, () => answer(world, prompts(world)[0], 'a')));
  expect(text).toContain('match > turn, step 1: Pick effect');
  expect(text).toContain("match() > turn('bob') waits for choose Pick by bob");
  expect(text).toContain("choose Pick by bob: one of ['a', 'b']");
  expect(text.match(/ping ran/g)).toHaveLength(1);
});
