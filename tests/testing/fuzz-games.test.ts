import { compileFunction } from 'node:vm';
import fc from 'fast-check';
import { globalEvent, resource, system } from 'knockon';
import { randomBot } from 'knockon/bots';
import { act, answer, choice, choose, flow, prompts, start } from 'knockon/flow';
import { createWorld, game } from 'knockon/server';
import { fuzz } from 'knockon/testing';
import { expect, test } from 'vitest';

const Height = resource('Height', { default: 0 });
const Goal = resource('Goal', { default: 0 });
const Greased = resource('Greased', { default: false });
const Grease = globalEvent<string>('Grease');
const Step = choice<string>('Step', { label: (step) => `Go\n${step}` });
const players = ['ann', 'bob'];

/** Only "up" leads to the top, so random players do not get far. */
function ladder(onStep = (_ctx, _step) => {}) {
  const climb = flow('climb', function* (by: string) {
    for (;;) {
      const step = yield* choose(Step, { by, options: ['down', 'off', 'rest', 'up'] });
      yield* act((ctx) => {
        const height = ctx.resource(Height);
        ctx.setResource(Height, { up: height + 1, rest: height }[step] ?? 0);
        onStep(ctx, step);
      });
    }
  });
  return game({
    name: 'ladder',
    flows: [climb, Step],
    systems: [system({ name: 'grease', on: Grease, run: (_, ctx) => ctx.setResource(Greased, true) })],
    definitions: [Height, Goal, Greased],
    shares: [],
    setup(ctx, [first], options?: { goal: number }) {
      ctx.setResource(Goal, options?.goal ?? 12);
      start(ctx, climb(first));
    },
    result: (world) => (world.resource(Height) >= world.resource(Goal) ? 'top' : undefined),
  });
}

const climber = { decide: async (world, by) => ({ prompt: prompts(world, by)[0], picks: ['up'] }) };
const greasing = { command: fc.constant('oil'), play: (world, what) => world.send(Grease, what) };
const failAt = (height) => (ctx) => {
  if (ctx.resource(Height) === height) throw new Error('dizzy');
};

async function failureOf(options) {
  try {
    await fuzz(fc, { players, games: 10, ...options });
  } catch (error) {
    return error;
  }
  throw new Error('The fuzzer found nothing.');
}

/** Runs the code in a failure's message. */
function replay({ message }, rules) {
  const setup = /after (createWorld.*):\n/.exec(message)![1];
  const lines = [...message.matchAll(/^ {2}\d+\. (.*)$/gm)].map(([, line]) => line);
  const scope = { game: rules, createWorld, answer, prompts, play: greasing.play };
  const code = `const world = ${setup};\n${lines.join('\n')}`;
  return () => compileFunction(code, Object.keys(scope))(...Object.values(scope));
}

test('a game gets its options, and takes no move after its result', () => {
  const heights = new Set();
  const invariants = { note: (world) => void heights.add(world.resource(Height)) };
  const report = fuzz(fc, { game: ladder(), players, options: { goal: 1 }, games: 10, invariants });
  expect(report.accepted).toBeGreaterThan(0);
  expect(heights).toEqual(new Set([0, 1]));
});

test('a bug that needs both a command and an answer is found, and printed as code', async () => {
  const rules = ladder((ctx, step) => {
    if (step === 'up' && ctx.resource(Greased)) throw new Error('slipped');
  });
  for (const bots of [undefined, { climber }]) {
    const error = await failureOf({ game: rules, ...greasing, bots });
    expect(error.message.split('\n\n')[1].replace(/seed: \d+/, 'seed: 0')).toBe(
      [
        "Play these after createWorld(game, { players: ['ann', 'bob'], seed: 0 }):",
        "  1. play(world, 'oil');",
        "  2. answer(world, prompts(world, 'ann')[0], 'up'); // Step: Go up",
      ].join('\n'),
    );
  }
});

test('with setup and no bots, commands are still all that is played', () => {
  const setup = (seed) =>
    createWorld(
      ladder(() => expect.fail()),
      { players, seed },
    );
  expect(fuzz(fc, { setup, ...greasing, games: 5 }).accepted).toBeGreaterThan(0);
});

test(
  'bots reach a bug at the end that random moves miss, and its code needs no bots',
  { tags: 'long' },
  async () => {
    const rules = ladder(failAt(12));
    expect(fuzz(fc, { game: rules, players, games: 10 }).accepted).toBeGreaterThan(0);
    const error = await failureOf({ game: rules, bots: { climber, random: randomBot() }, maxCommands: 100 });
    expect(error.code).toBe('testing/failed');
    expect(error.message.match(/^ {2}\d+\. /gm)).toHaveLength(12);
    expect(replay(error, rules)).toThrow('dizzy');
    expect(replay(error, ladder())).not.toThrow();
  },
);

test('with bots it gives a promise, and one seed gives one report', async () => {
  const options = { game: ladder(), players, options: { goal: 2 }, bots: { any: randomBot() }, games: 4 };
  const report = fuzz(fc, options);
  expect(report).toBeInstanceOf(Promise);
  expect(await report).toEqual(await fuzz(fc, options));
  expect(await report).not.toEqual(await fuzz(fc, { ...options, seed: 1 }));
});

test('bots also play the worlds of a setup', async () => {
  const setup = (seed) => createWorld(ladder(failAt(3)), { players, seed });
  const { message } = await failureOf({ setup, players: undefined, bots: { climber } });
  expect(message).toMatch(/dizzy.*after setup\(\d+\):(\n {2}\d\. answer[^\n]*){3}\n\n/s);
});

test("an error that a bot meets while it thinks is given as the rules' own", async () => {
  const { message } = await failureOf({ game: ladder(failAt(1)), bots: { any: randomBot() } });
  expect(message).toMatch(/^A command threw.*dizzy.* 1\. answer[^\n]*'up'[^\n]*\n\n/s);
});

test.each([
  ['throws', () => Promise.reject(new Error('no idea')), 'no idea'],
  ['gives nothing', async () => undefined, 'It gave no answer'],
])('a bot that %s is named', async (_, decide, cause) => {
  const { message } = await failureOf({
    game: ladder(),
    bots: { odd: { decide } },
    games: 1,
    maxCommands: 5,
  });
  expect(message).toContain(`The bot "odd" could not move for ann: ${cause}`);
});

test('a setup that throws is given with its seed', async () => {
  const broken = game({ ...ladder(), setup: () => expect.fail('no deck') });
  expect((await failureOf({ game: broken })).message).toMatch(/no deck.*createWorld\(game, .*seed: 0/s);
});

test.each([
  [{ game: {} }, 'made by game'],
  [{ players: 2 }, 'players'],
  [{ setup() {} }, 'not both'],
  [{ game: undefined, setup() {} }, 'go with a game'],
  [{ bots: [randomBot()] }, 'bots by name'],
  [{ bots: randomBot() }, 'bots by name'],
  [{ command: fc.nat() }, 'The play of fuzz'],
])('wrong options are refused at once (%#)', (wrong, message) => {
  expect(() => fuzz(fc, { game: ladder(), players, ...wrong } as never)).toThrow(message);
});
