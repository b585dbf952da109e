import { expect, test } from 'vitest';
import { runExample } from '../run-example';
import { models } from './models';

// tests/services/simpy.test.ts compares the totals with SimPy's.

test.each(Object.entries(models))('%s gives the same totals with and without strict', (_, simulate) => {
  const totals = simulate(600, { seed: 1 });
  expect(simulate(600, { seed: 1, strict: false })).toEqual(totals);
  expect(simulate(600, { seed: 2, strict: false })).not.toEqual(totals);
});

test('the program prints a week of each model', { tags: 'program' }, () => {
  const { status, stdout } = runExample('processes/main.ts', 'seed');
  const { served, left } = models.help_line(7 * 24 * 60, { seed: 'seed', strict: false });
  expect(stdout.trimEnd().split('\n')).toEqual([
    expect.stringMatching(/^machine_shop: \d+ parts/),
    expect.stringMatching(/^fuel_station: \d+ cars/),
    expect.stringMatching(/^bakery: \d+ loaves/),
    expect.stringContaining(`help_line: ${served} served, ${left} left`),
  ]);
  expect(status).toBe(0);
});
