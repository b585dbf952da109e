import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { advance, checksum } from 'knockon';
import { expect, onTestFinished, test } from 'vitest';
import { runExample } from '../run-example';
import { largeOutbreakCurve } from './curve';
import { finalSize, reproductionNumber } from './formula';
import { Infectious, Knows, MEAN_DAYS, Recovered, WEIGHTS, startOutbreak } from './model';
import { createNetwork } from './network';
import { readOptions } from './options';
import { countCases, runOnce } from './outbreaks';
import { formatCsv } from './report';
import { largeAbove, summarize } from './summary';

const small = { people: 200, contacts: 8 };
/** The error that is allowed in the mean size of large outbreaks. */
const TOLERANCE = 0.03;

/** Sweeps as `runOnce` does, but lets a test change each network first. */
function simulate(network, rates, runs, change = (_world) => {}) {
  const results = Array.from({ length: runs }, (_, number) => {
    const world = createNetwork(network, { seed: number, strict: false });
    change(world);
    return rates.map((rate) => countCases(world, rate, `${number}/${rate}`));
  });
  return summarize({ ...network, rates, seed: '' }, results);
}

function ignoreWeights(world) {
  for (const [, from, to] of world.query(Knows.source, Knows.target))
    Knows.set(world, from, to, { weight: 1 });
}

test('the formula gives the textbook sizes, and no large outbreak up to the threshold', () => {
  expect([0.5, 1, 1.5, 2, 3].map((r0) => finalSize(r0).toFixed(4))).toEqual([
    '0.0000',
    '0.0000',
    '0.5828',
    '0.7968',
    '0.9405',
  ]);
  // Just above the threshold, the size is about 2 * (r0 - 1).
  expect(finalSize(1.001)).toBeCloseTo(0.002, 5);
});

test('a network has the contacts and the weights that were asked for', () => {
  const world = createNetwork({ people: 500, contacts: 6 }, { seed: 'a', strict: false });
  const weights = Array.from(world.query(Knows), ([, { weight }]) => weight);
  expect((2 * weights.length) / 500).toBeCloseTo(6, 0);
  for (const [weight, share] of WEIGHTS) {
    expect(weights.filter((each) => each === weight).length / weights.length).toBeCloseTo(share, 1);
  }
});

test('a small sweep has no large outbreak below the threshold, and agrees with the formula above it', () => {
  const [below, ...above] = simulate({ people: 400, contacts: 8 }, [0.01, 0.1, 0.15], 8);
  expect([below.large, below.predicted]).toEqual([0, 0]);
  for (const { mean, predicted } of above) expect(Math.abs(mean - predicted)).toBeLessThan(TOLERANCE);
});

test.each([
  [8, [0.07, 0.1, 0.12]],
  [4, [0.25, 0.3, 0.5]],
])(
  'with %i contacts, large outbreaks agree with the formula only if weights count',
  { tags: 'long' },
  (contacts, rates) => {
    const errors = (change?) =>
      simulate({ people: 1000, contacts }, rates, 20, change).map(({ mean, predicted }) =>
        Math.abs(mean - predicted),
      );
    expect(Math.max(...errors())).toBeLessThan(TOLERANCE);
    expect(Math.min(...errors(ignoreWeights))).toBeGreaterThan(2 * TOLERANCE);
  },
);

test('the formula for a fixed infectious period does not fit', { tags: 'long' }, () => {
  const [{ mean }] = simulate({ people: 1500, contacts: 8 }, [0.06], 30);
  const chances = WEIGHTS.map(([weight, share]) => share * (1 - Math.exp(-0.06 * weight * MEAN_DAYS)));
  expect(finalSize(8 * chances.reduce((sum, chance) => sum + chance)) - mean).toBeGreaterThan(2 * TOLERANCE);
});

test(
  'below the threshold, an outbreak has 1 / (1 - r0) cases on average, only if weights count',
  { tags: 'long' },
  () => {
    const rate = 0.02;
    function error(change = (_world) => {}) {
      const world = createNetwork({ people: 10_000, contacts: 8 }, { seed: 'a', strict: false });
      change(world);
      let cases = 0;
      for (let number = 0; number < 4000; number++) cases += countCases(world, rate, `${number}`);
      return Math.abs((cases / 4000) * (1 - reproductionNumber(8, rate)) - 1);
    }
    expect(error()).toBeLessThan(0.08);
    expect(error(ignoreWeights)).toBeGreaterThan(0.16);
  },
);

test('a strict world has the same outbreak for a seed, and ends with nobody infectious', () => {
  const [strict, fast, other] = [{ seed: 'a' }, { seed: 'a', strict: false }, { seed: 'b' }].map(
    (options) => {
      const world = createNetwork(small, options);
      startOutbreak(world, 2);
      advance(world, Infinity);
      return world;
    },
  );
  expect(checksum(fast)).toBe(checksum(strict));
  expect(checksum(other)).not.toBe(checksum(strict));
  expect(strict.query(Infectious).size).toBe(0);
  expect(strict.query(Recovered).size).toBeGreaterThan(largeAbove(small.people));
});

test('the result at one rate does not depend on the other rates of the sweep', () => {
  const sweep = (rates) => runOnce({ ...small, rates, seed: 'a' }, 0);
  expect(sweep([0.5, 0.2, 0.3])).toEqual([...sweep([0.5]), ...sweep([0.2]), ...sweep([0.3])]);
});

test('a curve counts everyone on every day, from the first case to the last recovery', () => {
  const rows = largeOutbreakCurve(small, 0.1, 'a');
  expect(rows[0]).toEqual([0, 199, 1, 0]);
  expect(new Set(rows.map(([, ...counts]) => counts[0] + counts[1] + counts[2]))).toEqual(new Set([200]));
  const [, , infectious, recovered] = rows.at(-1);
  expect(infectious).toBe(0);
  expect(recovered).toBeGreaterThan(largeAbove(200));
});

test('the CSV has empty fields where too few outbreaks were large', () => {
  const sweep = { people: 1000, contacts: 8, rates: [0.01, 0.05, 0.1], seed: '' };
  const csv = formatCsv(
    summarize(sweep, [
      [1, 2, 700],
      [3, 400, 800],
    ]),
  );
  const [header, none, one, two] = csv.split('\n').map((line) => line.split(','));
  expect(header.slice(3, 7)).toEqual(['large', 'mean', 'low', 'high']);
  expect([none.slice(3, 7), one.slice(3, 7)]).toEqual([
    ['0', '', '', ''],
    ['1', '0.4', '', ''],
  ]);
  // Student's t is 12.706 for one degree of freedom.
  expect(Number(two[6])).toBeCloseTo(0.75 + 12.706 * 0.05, 3);
});

test.each([
  ['--people=1.5', /--people takes/],
  ['--contacts=0', /--contacts takes/],
  ['--rates=0.1,fast', /--rates takes.*"fast"/],
  ['--rates=', /--rates takes/],
  ['--workers=0', /--workers takes/],
  ['--speed=2', /--speed/],
])('%s is refused', (flag, message) => {
  expect(() => readOptions([flag])).toThrow(message);
});

function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'epidemic-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

test('the program gives the same table and CSV with any number of workers', { tags: 'program' }, () => {
  const file = join(temporaryFolder(), 'out.csv');
  const args = '--people 200 --rates 0.01,0.1 --runs 12 --seed s --csv'.split(' ');
  const [one, three] = ['1', '3'].map((workers) => {
    const { status, stdout, stderr } = runExample('epidemic/main.ts', ...args, file, '--workers', workers);
    return { status, stdout, stderr, csv: readFileSync(file, 'utf8') };
  });
  expect(three).toEqual(one);

  const sweep = { ...small, rates: [0.01, 0.1], seed: 's' };
  const runs = Array.from({ length: 12 }, (_, number) => runOnce(sweep, number));
  expect(one).toEqual({
    status: 0,
    stdout: expect.stringMatching(/0\.1 +2\.00 +\d+ of 12 +[\d.]+ +[\d.]+ to [\d.]+ +0\.797\n$/),
    stderr: '',
    csv: formatCsv(summarize(sweep, runs)),
  });
});

test('the program refuses a file that it cannot write, before it does any work', { tags: 'program' }, () => {
  const file = join(temporaryFolder(), 'missing', 'out.csv');
  const { status, stdout, stderr } = runExample('epidemic/main.ts', '--csv', file);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^--csv names a file that cannot be written\. .*out\.csv'\nFor help: .*\n$/);
});
