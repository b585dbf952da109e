import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { advance, checksum, load, save } from 'knockon';
import { expect, onTestFinished, test } from 'vitest';
import { runExample } from '../run-example';
import { erlang } from './erlang';
import { confidenceInterval, measure, replicate } from './measures';
import { Totals, createQueue } from './model';
import { readOptions } from './options';

const patient = { servers: 3, arrivalRate: 2.4, serviceRate: 1, patience: Infinity };
const short = { ...patient, patience: 2, customers: 200, warmUp: 20 };

const replications = (count, run) => Array.from({ length: count }, (_, at) => replicate(run, `test/${at}`));

function expectWithin(results, key, exact, widest) {
  const { low, high } = confidenceInterval(results.map((result) => result[key]));
  expect(low).toBeLessThan(exact);
  expect(high).toBeGreaterThan(exact);
  expect(high - low).toBeLessThan(widest);
}

test('Erlang C gives a mean wait of 1.079 for three servers, arrivals at 2.4 and service at 1', () => {
  expect(erlang(patient)).toEqual({
    wait: expect.closeTo(1.079, 3),
    delayed: expect.closeTo(0.647, 3),
    left: 0,
  });
});

test('Erlang A gives the known answers at its limits', () => {
  expect(erlang({ ...patient, patience: 1e9 }).wait).toBeCloseTo(erlang(patient).wait, 5);
  // If customers leave as fast as they are served, the number present is Poisson.
  const poisson = erlang({ servers: 1, arrivalRate: 1, serviceRate: 1, patience: 1 });
  expect([poisson.delayed, poisson.left]).toEqual([
    expect.closeTo(1 - 1 / Math.E, 9),
    expect.closeTo(1 / Math.E, 9),
  ]);
  // The servers of an overloaded queue never rest, and everyone else leaves.
  expect(erlang({ ...patient, arrivalRate: 30, patience: 1000 }).left).toBeCloseTo(0.9, 9);
});

test("the confidence interval uses Student's t", () => {
  const { mean, high } = confidenceInterval([1, 2, 3]);
  expect([mean, high]).toEqual([2, expect.closeTo(2 + 4.303 / Math.sqrt(3), 3)]);
});

test('with no impatience, the simulated mean wait is near 1.079', { tags: 'long' }, () => {
  const results = replications(10, { ...patient, customers: 5000, warmUp: 200 });
  expectWithin(results, 'wait', 1.079, 0.35);
  expect(results.every(({ left }) => left === 0)).toBe(true);
});

test('with impatience, the simulation agrees with Erlang A', { tags: 'long' }, () => {
  const run = { ...short, customers: 1500 };
  const results = replications(8, run);
  for (const [key, exact] of Object.entries(erlang(run))) expectWithin(results, key, exact, 0.3 * exact);
});

test('a strict world gives the same result for a seed, counts each customer once, and ends empty', () => {
  const { world } = createQueue(short, { seed: 'a' });
  advance(world, Infinity);
  expect(measure(world)).toEqual(replicate(short, 'a'));
  expect(measure(world)).not.toEqual(replicate(short, 'b'));
  expect([world.resource(Totals).customers, world.size]).toEqual([200, 0]);
});

test('a run that is saved half way ends as the original does', () => {
  const [{ world }, { world: later }] = [createQueue(short, { seed: 'a' }), createQueue(short)];
  advance(world, 40);
  load(later, save(world, { check: true }));
  for (const each of [world, later]) advance(each, Infinity);
  expect(checksum(later)).toBe(checksum(world));
});

test.each([
  ['--servers=1.5', /--servers takes a whole number/],
  ['--arrivals=fast', /--arrivals takes a number/],
  ['--warm-up=', /--warm-up takes/],
  ['--replications=1', /from 2/],
  ['--patience=Infinity --servers=2', /grow for ever/],
  ['--speed=2', /--speed/],
])('%s is refused', (line, message) => {
  expect(() => readOptions(line.split(' '))).toThrow(message);
});

test(
  'the program prints intervals beside the formula, and writes a row of CSV for each replication',
  { tags: 'program' },
  () => {
    const folder = mkdtempSync(join(tmpdir(), 'queue-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const file = join(folder, 'out.csv');
    const args = '--patience Infinity --customers 100 --warm-up 0 --replications 3 --seed s --csv'.split(' ');
    const { status, stdout } = runExample('queue/main.ts', ...args, file);
    expect(stdout).toMatch(/Erlang C\nMean wait +[\d.]+ +-?[\d.]+ to [\d.]+ +1\.0787\n/);
    expect(status).toBe(0);

    const { wait, delayed } = replicate({ ...patient, customers: 100, warmUp: 0 }, 's/3');
    const rows = readFileSync(file, 'utf8').trimEnd().split('\n');
    expect([rows[0], ...rows.slice(3)]).toEqual(['replication,wait,delayed,left', `3,${wait},${delayed},0`]);
  },
);
