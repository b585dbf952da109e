import fc from 'fast-check';
import { it } from 'vitest';

const { PROPERTY_SEED = '1', PROPERTY_RUNS, PROPERTY_PATH } = process.env;

/** A test that `holds` for random inputs. README.md says how to choose the seed and the number of runs. */
export function property(name, arbitraries, holds, runs = 40) {
  const parameters = {
    seed: PROPERTY_SEED === 'random' ? undefined : Number(PROPERTY_SEED),
    numRuns: Number(PROPERTY_RUNS ?? runs),
    path: PROPERTY_PATH,
    // By default the first runs are tiny, and a tiny program seldom sets off a rule.
    unbiased: true,
  };
  const timeout = PROPERTY_RUNS === undefined ? undefined : 0;
  const make = holds.constructor.name === 'AsyncFunction' ? fc.asyncProperty : fc.property;
  it(name, () => fc.assert(make(...arbitraries, holds), parameters), timeout);
}
