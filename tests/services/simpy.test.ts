import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { World } from 'knockon';
import { describe, expect, test } from 'vitest';
import { models } from '../../examples/processes/models';

/** On Debian, `python3-simpy3` gives it SimPy. */
const PYTHON = '/usr/bin/python3';
const SCRIPT = fileURLToPath(new URL('../../examples/processes/simpy/main.py', import.meta.url));

/** The totals of a model in SimPy, on the random numbers that a world with this seed draws. */
function inSimPy(model: string, minutes: number, seed: number) {
  const drawn = new World({ seed }).run(({ random }) =>
    Array.from({ length: 4 * minutes }, () => random.float()),
  );
  const input = `${JSON.stringify({ model, minutes, numbers: drawn.value })}\n\n`;
  const { stdout, stderr } = spawnSync(PYTHON, [SCRIPT], { input, encoding: 'utf8' });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

describe.each(Object.entries(models))('%s', (name, simulate) => {
  test.each([1, 2, 3])('gives the same totals as in SimPy, from seed %i', (seed) => {
    const totals = simulate(3000, { seed, strict: seed === 1 });
    const expected = Object.entries(inSimPy(name, 3000, seed));
    // The two languages may round a logarithm differently.
    expect(totals).toEqual(
      Object.fromEntries(expected.map(([key, total]) => [key, expect.closeTo(total, 6)])),
    );
    expect(Math.min(...Object.values(totals))).toBeGreaterThan(10);
  });
});
