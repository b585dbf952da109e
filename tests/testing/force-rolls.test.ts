import { undoHistory } from 'knockon';
import { forceRolls, given } from 'knockon/testing';
import { expect, test } from 'vitest';

const roll = (world, how = (random) => random.int(1, 100)) => world.run((ctx) => how(ctx.random)).value;

test('each kind of roll returns its scripted value', () => {
  const world = given();
  const cards = [{ rank: 1 }, { rank: 2 }];
  forceRolls(world, [0.5, 6, true, { rank: 2 }, ['b', 'a', 'a']]);
  expect(roll(world, (random) => random.float())).toBe(0.5);
  expect(roll(world, (random) => random.int(1, 6))).toBe(6);
  expect(roll(world, (random) => random.chance(1e-9))).toBe(true);
  expect(roll(world, (random) => random.pick(cards))).toBe(cards[1]);
  expect(roll(world, (random) => random.shuffle(['a', 'a', 'b']))).toEqual(['b', 'a', 'a']);
});

test('after the script, or after stop, the random numbers are as if there had been none', () => {
  const [plain, spent, stopped] = [given(), given(), given()];
  forceRolls(spent, [1]);
  const forced = forceRolls(stopped, [1, 2]);
  for (const world of [plain, spent, stopped]) roll(world);
  forced.stop();
  const expected = roll(plain);
  expect([roll(spent), roll(stopped), forced.remaining]).toEqual([expected, expected, 0]);
});

test('a roll that is rejected, simulated or thrown gives its value back', () => {
  const world = given();
  const forced = forceRolls(world, [11, 22, 33]);
  expect(roll(world)).toBe(11);
  world.run((ctx) => ctx.reject(`rolled ${ctx.random.int(1, 100)}`));
  expect(world.simulate(() => [roll(world), roll(world), roll(world)].slice(0, 2))).toEqual([22, 33]);
  expect(() => roll(world, (random) => random.int(1, 100) + random.int(2, 1))).toThrow('lower first');
  expect(forced.remaining).toBe(2);
  expect([roll(world), roll(world), forced.remaining]).toEqual([22, 33, 0]);
});

test('a simulation that rolled in another way takes no value from the script', () => {
  const world = given();
  const forced = forceRolls(world, [true, true]);
  const coin = (random) => random.pick([true, false]);
  world.simulate(() => [roll(world, coin), roll(world, coin)]);
  roll(world, (random) => random.chance(0.5));
  expect([forced.remaining, roll(world, (random) => random.chance(1e-9))]).toEqual([1, true]);
});

test('undo gives values back, and redo takes them again', () => {
  const world = given();
  const history = undoHistory(world);
  const forced = forceRolls(world, [11, 22, 33]);
  roll(world, (random) => random.int(1, 100) + random.int(1, 100));
  history.undo();
  expect([forced.remaining, world.simulate(() => roll(world))]).toEqual([3, 11]);
  history.redo();
  expect(roll(world)).toBe(33);
});

test('a new script takes the place of the old one', () => {
  const world = given();
  const old = forceRolls(world, [1, 2]);
  forceRolls(world, [3]);
  old.stop();
  expect(roll(world)).toBe(3);
});

test.each([
  [7, 'int', [1, 6]],
  [0, 'int', [1, 6]],
  [1.5, 'int', [1, 6]],
  ['3', 'int', [1, 6]],
  [1, 'float', []],
  [NaN, 'float', []],
  [1, 'chance', [0.5]],
  [true, 'chance', [0]],
  [false, 'chance', [1]],
  ['c', 'pick', [['a', 'b']]],
  [['a', 'a'], 'shuffle', [['a', 'b']]],
  [['a'], 'shuffle', [['a', 'b']]],
])('%j is refused as the result of %s of %j', (value, method, args) => {
  const world = given();
  const forced = forceRolls(world, [value]);
  expect(() => roll(world, (random) => random[method](...args))).toThrow(
    expect.objectContaining({
      code: 'testing/impossible-roll',
      message: expect.stringMatching(new RegExp(`Forced roll 1 is .*random.${method}\\(.*cannot give`)),
    }),
  );
  expect(forced.remaining).toBe(1);
});

test('a script that is not a list is refused', () => {
  expect(() => forceRolls(given(), 6)).toThrow('must be an array');
});
