import fc from 'fast-check';
import { World, globalEvent, resource, system, tag } from 'knockon';
import { fuzz } from 'knockon/testing';
import { expect, test } from 'vitest';

const Purse = resource('Purse', { default: { gold: 0, swords: 0 } });
const Act = globalEvent<string>('Act');

function failureOf(options) {
  try {
    fuzz(fc, options);
  } catch (error) {
    return error;
  }
  throw new Error('The fuzzer found nothing.');
}

/** A game of one system. `makeRule` is called for each world, as a factory of rules would be. */
const gameOf = (makeRule, options = {}) => ({
  setup: (seed) =>
    new World({ seed, definitions: [Purse], systems: [system({ name: 'rule', on: Act, run: makeRule() })] }),
  command: fc.constantFrom('work', 'buy', 'sell', 'rest'),
  play: (world, command) => world.send(Act, command),
  games: 20,
  maxCommands: 20,
  ...options,
});

const shop = (cheapest) => () => (command, ctx) => {
  const purse = ctx.mutResource(Purse);
  if (command === 'work') purse.gold += 1;
  if (command === 'rest') ctx.random.float();
  if (command === 'buy') {
    if (purse.gold < cheapest) return ctx.reject('too poor');
    purse.gold -= 3;
    purse.swords++;
  }
};
const invariants = { 'gold is never negative': (world) => world.resource(Purse).gold >= 0 };
const earning = (makeWage) =>
  gameOf(() => {
    const wage = makeWage();
    return (command, ctx) => void (command === 'work' && (ctx.mutResource(Purse).gold += wage()));
  });

test('sound rules pass, and the report counts the calls', () => {
  const report = fuzz(fc, gameOf(shop(3), { invariants }));
  expect(report.accepted).toBeGreaterThan(20);
  expect(report.rejected).toBeGreaterThan(0);
  expect(fuzz(fc, gameOf(shop(3), { invariants }))).toEqual(report);
});

test.each([0, 1, 2])('a planted off-by-one is found, shrunk and traced, from seed %i', (seed) => {
  const error = failureOf(gameOf(shop(2), { invariants, seed }));
  expect(error.code).toBe('testing/failed');
  expect(error.message).toBe(
    [
      'The invariant "gold is never negative" does not hold.',
      '',
      'Play these after setup(0):',
      "  1. 'work'",
      "  2. 'work'",
      "  3. 'buy'",
      '',
      'The last command:',
      "  Act 'buy'",
      '  └─ rule ran',
      '     ├─ Purse.gold: 2 → -1',
      '     └─ Purse.swords: 0 → 1',
    ].join('\n'),
  );
});

test('commands that can be dropped only in pairs are dropped', { tags: 'long' }, () => {
  const steps = { work: 1, sell: -1, rest: 0, buy: 0 };
  const rule = () => (command, ctx) => {
    const purse = ctx.mutResource(Purse);
    purse.gold += steps[command];
    if (command === 'buy' && purse.gold === 0 && ++purse.swords === 2) throw new Error('two swords');
  };
  for (const seed of [0, 1, 2, 3]) {
    const { message, cause } = failureOf(gameOf(rule, { seed }));
    expect(message).toMatch(/^A command threw.*two swords.*\n {2}1\. 'buy'\n {2}2\. 'buy'\n\n/s);
    expect(cause.code).toBe('system-threw');
  }
});

test('a long command is printed in full', () => {
  const long = 'x'.repeat(500);
  const rule = () => () => expect.fail();
  expect(failureOf(gameOf(rule, { command: fc.constant(long) })).message).toContain(`1. "${long}"`);
});

test('an invariant may be an assertion, and is checked before the first command', () => {
  const rich = (world) => expect(world.resource(Purse).gold).toBe(1);
  const { message } = failureOf(gameOf(shop(3), { invariants: { rich } }));
  expect(message).toMatch(/"rich" does not hold: expected \+?0 to be 1.*It shows after setup\(0\)/s);
});

let calls = 0;
test.each([
  ['Math.random', () => Math.random()],
  ['Date.now', () => Math.floor(Date.now() / 86_400_000)],
  ['new Date', () => new Date().getFullYear()],
  ['a variable of its module', () => calls++],
])('the replay catches a rule that uses %s', (_, wage) => {
  const { message } = failureOf(earning(() => wage));
  expect(message).toMatch(/^The replay went differently/);
  expect(message).toMatch(/\n {2}1\. 'work'\n\nThe last command:.*gold.*The second time:.*gold/s);
});

test('the save made midway catches state in a closure, which a replay builds up again', () => {
  const { message } = failureOf(
    earning(() => {
      let shifts = 0;
      return () => ++shifts;
    }),
  );
  expect(message).toMatch(/^The game saved before command 2 went differently/);
  expect(message).toMatch(/1\. 'work'\n {2}2\. 'work'\n\n.*gold: 1 → 3.*gold: 1 → 2/s);
});

test('the clock is as it was afterwards, and dates in the world are no failure', () => {
  const Due = resource<Date>('Due');
  const real = Date;
  const rule = () => (_, ctx) => ctx.setResource(Due, new Date(ctx.random.int(0, 1e9)));
  const game = gameOf(rule);
  const setup = (seed) => {
    const world = game.setup(seed);
    world.register(Due);
    return world;
  };
  expect(fuzz(fc, { ...game, setup }).accepted).toBeGreaterThan(0);
  failureOf(earning(() => Date.now));
  expect(Date).toBe(real);
});

test('a save that a new world could not load is a failure', () => {
  const Unlisted = tag('Unlisted');
  const { message } = failureOf(gameOf(() => (_, ctx) => void ctx.spawn(Unlisted)));
  expect(message).toMatch(/does not load.*Unlisted/);
});

test('games in which nothing is ever accepted do not pass', () => {
  expect(failureOf(gameOf(() => (_, ctx) => ctx.reject('no'))).code).toBe('testing/nothing-played');
});

test('misuse is refused by name', () => {
  const game = gameOf(shop(3));
  const shared = game.setup(0);
  expect(() => fuzz(game)).toThrow('takes fast-check first');
  expect(failureOf({ ...game, invariant: {} }).message).toContain('no option "invariant"');
  expect(failureOf({ ...game, command: ['work'] }).message).toContain('arbitrary');
  expect(failureOf({ ...game, games: 0 }).message).toContain('from 1 up');
  expect(failureOf({ ...game, setup: () => shared }).message).toContain('same world twice');
  expect(failureOf({ ...game, invariants: { later: async () => false } }).code).toBe('async');
  expect(failureOf({ ...game, play: async () => {} }).code).toBe('async');
});

test.each([[() => false], [new Map([['never', () => false]])], [{ never: false }]])(
  'invariants that are not functions by name are refused, not skipped (%#)',
  (invariants) => {
    expect(failureOf(gameOf(shop(3), { invariants })).code).toBe('bad-argument');
  },
);
