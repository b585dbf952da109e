import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { wholeNumber } from '../flags';
import { RATES, type Sweep } from './outbreaks';

export const help = `Simulates outbreaks on random contact networks, and compares their size with the final-size formula.

Usage: npm run epidemic -- [options]

  --people N    How many people a network has. The default is 2000.
  --contacts N  How many contacts a person has, on average. The default is 8.
  --rates LIST  Exposures per day along a contact of weight 1, such as 0.02,0.1.
                The default is ${RATES.length} rates from ${RATES[0]} to ${RATES.at(-1)}.
  --runs N      How many networks. Each has one outbreak at each rate. The default is 100.
  --seed TEXT   The default is epidemic.
  --workers N   How many threads. It changes no result. The default is one for each core.
  --csv FILE    Also writes a row for each rate to this file.
  --help        Shows this text.

Sizes are shares of the population. An outbreak is large if it has more than people^(2/3) cases.
The formula is for an endless population, so it fits least well where R0 is near 1.`;

function readRate(text: string): number {
  const rate = Number(text);
  if (rate >= 1e-6 && rate <= 1000) return rate;
  throw new Error(`--rates takes numbers from 0.000001 to 1000, with commas between them, not "${text}".`);
}

/** Throws an error that names the option, if one is wrong. */
export function readOptions(args: string[]) {
  const { values } = parseArgs({
    args,
    options: {
      people: { type: 'string', default: '2000' },
      contacts: { type: 'string', default: '8' },
      rates: { type: 'string' },
      runs: { type: 'string', default: '100' },
      seed: { type: 'string', default: 'epidemic' },
      workers: { type: 'string' },
      csv: { type: 'string' },
    },
  });
  const sweep: Sweep = {
    people: wholeNumber('people', values.people, 100, 100_000),
    contacts: wholeNumber('contacts', values.contacts, 1, 20),
    rates: values.rates?.split(',').map(readRate) ?? RATES,
    seed: values.seed,
  };
  return {
    sweep,
    runs: wholeNumber('runs', values.runs, 1, 100_000),
    workers:
      values.workers === undefined ? availableParallelism() : wholeNumber('workers', values.workers, 1, 256),
    csv: values.csv,
  };
}
