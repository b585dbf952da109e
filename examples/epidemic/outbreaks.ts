import { type World, advance } from 'knockon';
import { Recovered, startOutbreak } from './model';
import { type Network, createNetwork } from './network';

/** Runs an outbreak to its end, and returns how many people it infected. The world is left as it was. */
export function countCases(world: World, rate: number, seed: string): number {
  return world.simulate(
    () => {
      startOutbreak(world, rate);
      advance(world, Infinity);
      return world.query(Recovered).size;
    },
    { seed },
  );
}

/** The usual rates of a sweep. With 8 contacts, large outbreaks begin near 0.035. */
export const RATES = [0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.1, 0.12, 0.15];

export interface Sweep extends Network {
  rates: number[];
  seed: string;
}

/** One run of a sweep: a new network, and the number of cases of one outbreak on it at each rate. */
export function runOnce(sweep: Sweep, number: number): number[] {
  const seed = `${sweep.seed}/${number}`;
  const world = createNetwork(sweep, { seed, strict: false });
  return sweep.rates.map((rate) => countCases(world, rate, `${seed}/${rate}`));
}
