import { expectThat } from '../common/checks';
import type { Random } from '../define/context';

// JavaScript engines may round `Math.log`, `Math.cos` and `**` differently. They all agree on + - * / and
// `Math.sqrt`, so nothing else is used here. Saves depend on these results: the order of operations must not change.

/** The series' next term is below the last bit of the result. */
const LAST_DIVISOR = 21;

/** A try of `normal` fails about one time in five, so only a `float` that is fixed by a test uses them all. */
const MAX_TRIES = 100;

/** The natural logarithm of a number above 0 and up to 1. */
function log(x: number): number {
  let doublings = 0;
  for (; x < Math.SQRT1_2; x *= 2) doublings++;
  // log x = 2 (s + s³/3 + s⁵/5 + …), and s is now within ±0.172.
  const s = (x - 1) / (x + 1);
  const square = s * s;
  let tail = 0;
  for (let divisor = LAST_DIVISOR; divisor > 1; divisor -= 2) tail = (tail + 1 / divisor) * square;
  return 2 * (s + s * tail) - doublings * Math.LN2;
}

function checkRandom(random: Random): void {
  expectThat(typeof random?.float === 'function', 'The first argument', 'ctx.random', random);
}

/** A `Random` of the user's own may break its contract, and `log` would never end on 0. */
function draw(random: Random): number {
  const value = random.float();
  expectThat(value >= 0 && value < 1, 'What random.float gives', 'from 0 up to, but not including, 1', value);
  return value;
}

/**
 * The time until the next of some events that happen at random, `rate` times per unit of time. The mean is
 * `1 / rate`. It gives the same bits on every JavaScript engine.
 *
 * @example
 * ctx.schedule({ time: exponential(ctx.random, 2.4) }, Arrive);
 */
export function exponential(random: Random, rate: number): number {
  checkRandom(random);
  expectThat(Number.isFinite(rate) && rate > 0, 'A rate', 'a finite number above 0', rate);
  // Subtracting from 0 never gives -0.
  return (0 - log(1 - draw(random))) / rate;
}

/** A number from the normal distribution with this mean and standard deviation. The same bits on every engine. */
export function normal(random: Random, mean: number, deviation: number): number {
  checkRandom(random);
  expectThat(Number.isFinite(mean), 'A mean', 'a finite number', mean);
  const valid = Number.isFinite(deviation) && deviation >= 0;
  expectThat(valid, 'A deviation', 'a finite number that is not negative', deviation);
  // Marsaglia's polar method needs no cosine. Its second result is not kept, since that would be hidden state.
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const x = 2 * draw(random) - 1;
    const y = 2 * draw(random) - 1;
    const square = x * x + y * y;
    if (square > 0 && square < 1) return mean + deviation * x * Math.sqrt((-2 * log(square)) / square);
  }
  return mean;
}

/**
 * One item, with a chance in proportion to its weight. An item of weight 0 is never picked.
 *
 * @example
 * const loot = weighted(ctx.random, [['coin', 9], ['gem', 1]]);
 */
export function weighted<const P extends readonly [item: unknown, weight: number]>(
  random: Random,
  pairs: readonly P[],
): P[0] {
  checkRandom(random);
  expectThat(Array.isArray(pairs), 'What to pick from', 'an array of [item, weight] pairs', pairs);
  let total = 0;
  for (const pair of pairs) {
    expectThat(Array.isArray(pair), 'Each choice', 'an [item, weight] pair', pair);
    expectThat(
      Number.isFinite(pair[1]) && pair[1] >= 0,
      'A weight',
      'a finite number that is not negative',
      pair[1],
    );
    total += pair[1];
  }
  expectThat(total > 0 && total < Infinity, 'The sum of the weights', 'finite and above 0', total);
  const point = draw(random) * total;
  // The sum reaches `total` exactly, at the last item that has a weight.
  let at = 0;
  for (let sum = pairs[0][1]; sum <= point && sum < total; sum += pairs[at][1]) at++;
  return pairs[at][0];
}
