import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { type Random, World, exponential, normal, weighted } from 'knockon';
import { failure, valueOf } from '../support';

const sample = <T>(count: number, draw: (random: Random) => T): T[] =>
  valueOf(
    new World({ seed: 'tavern' }).run(({ random }) => Array.from({ length: count }, () => draw(random))),
  );

/** A `Random` whose `float` is fixed. */
const fixed = (value: number) => ({ float: () => value }) as Random;
const LARGEST_FLOAT = 1 - 2 ** -53;

/** The Kolmogorov–Smirnov distance from a distribution. It passes 1.95 by chance once in 1,000 samples. */
function distance(values: number[], cumulative: (value: number) => number): number {
  const sorted = Float64Array.from(values).sort();
  const gaps = sorted.map((value, at) => Math.abs(cumulative(value) - (at + 0.5) / sorted.length));
  return gaps.reduce((a, b) => Math.max(a, b)) * Math.sqrt(sorted.length);
}

/** The share of the standard normal distribution below `z`, from its power series. */
function belowNormal(z: number): number {
  let sum = 0;
  for (let term = z, divisor = 3; divisor < 200; term *= (z * z) / divisor, divisor += 2) sum += term;
  return 0.5 + (sum * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
}

// Saves and recordings depend on these bits. They must never change.
test('the distributions give known bits for a known seed', () => {
  expect(sample(4, (random) => exponential(random, 2.4))).toEqual([
    0.02628314688510127, 0.5441444048184629, 0.08534413468991885, 0.4975076933141767,
  ]);
  expect(sample(4, (random) => normal(random, 10, 3))).toEqual([
    9.470040139143402, 7.226012386473979, 10.787953403943913, 6.960373127576386,
  ]);
  expect(
    sample(12, (random) =>
      weighted(random, [
        ['a', 1],
        ['b', 2.5],
        ['c', 0.5],
      ]),
    ).join(''),
  ).toBe('ababbcacacba');
  const hashes = [
    sample(5000, (random) => exponential(random, 1)),
    sample(5000, (random) => normal(random, 0, 1)),
  ];
  expect(createHash('sha256').update(hashes.join()).digest('hex').slice(0, 16)).toBe('295a7a57dc639f10');
});

describe('exponential', () => {
  test('follows its distribution', () => {
    const values = sample(20_000, (random) => exponential(random, 2.4));
    expect(distance(values, (value) => 1 - Math.exp(-2.4 * value))).toBeLessThan(1.95);
  });

  test('agrees with Math.log to the last bits, over the whole range of float', () => {
    const edges = Array.from({ length: 53 }, (_, at) => [2 ** -(at + 1), 1 - 2 ** -(at + 1)]).flat();
    const floats = [...edges, ...sample(5000, (random) => random.float())];
    const errors = floats.map((float) => Math.abs(exponential(fixed(float), 1) / -Math.log(1 - float) - 1));
    expect(Math.max(...errors)).toBeLessThan(3 * Number.EPSILON);
    expect(exponential(fixed(0), 1)).toBe(0);
  });
});

describe('normal', () => {
  test('follows its distribution', () => {
    const values = sample(20_000, (random) => normal(random, 10, 3));
    expect(distance(values, (value) => belowNormal((value - 10) / 3))).toBeLessThan(1.95);
  });

  test('gives the mean with a deviation of 0, or with a fixed float that it cannot use', () => {
    expect(sample(1, (random) => normal(random, 7, 0))).toEqual([7]);
    expect([0, 0.5, LARGEST_FLOAT].map((float) => normal(fixed(float), 7, 1))).toEqual([7, 7, 7]);
  });
});

describe('weighted', () => {
  test('picks in proportion to the weights', () => {
    const picks = sample(20_000, (random) =>
      weighted(random, [
        ['a', 1],
        ['b', 6],
        ['c', 3],
      ]),
    );
    const shares = ['a', 'b', 'c'].map((item) => picks.filter((pick) => pick === item).length / picks.length);
    [0.1, 0.6, 0.3].forEach((share, at) => expect(Math.abs(shares[at] - share)).toBeLessThan(0.012));
  });

  test.each([0.1, Number.MIN_VALUE, 1e307])(
    'never picks an item of weight 0, beside weights of %d',
    (weight) => {
      const pairs = [0, weight, 0, weight, 0].map((each, at) => [at, each] as const);
      expect([0, 0.5, LARGEST_FLOAT].map((float) => weighted(fixed(float), pairs))).toEqual([1, 3, 3]);
    },
  );
});

test.each<[RegExp, (random: Random) => unknown]>([
  [/rate .* 0\./, (random) => exponential(random, 0)],
  [/rate .* NaN/, (random) => exponential(random, NaN)],
  [/ctx.random, but is 2/, () => exponential(2 as never, 1)],
  [/float .* is 1\./, () => exponential(fixed(1), 1)],
  [/mean .* Infinity/, (random) => normal(random, Infinity, 1)],
  [/deviation .* -1/, (random) => normal(random, 0, -1)],
  [/pairs, but is an object/, (random) => weighted(random, { a: 1 } as never)],
  [/pair, but is "a"/, (random) => weighted(random, ['a'] as never)],
  [/weight .* -1/, (random) => weighted(random, [['a', -1]])],
  [/sum .* is 0/, (random) => weighted(random, [])],
  [/sum .* is 0/, (random) => weighted(random, [['a', 0]])],
])('bad input is refused with %s', (message, draw) => {
  expect(failure('bad-argument', () => draw(fixed(0.5))).message).toMatch(message);
});
