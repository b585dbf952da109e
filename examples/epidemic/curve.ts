import { type World, advance } from 'knockon';
import { Infectious, Recovered, Susceptible, startOutbreak } from './model';
import { type Network, createNetwork } from './network';
import { countCases } from './outbreaks';
import { largeAbove } from './summary';

export type Curve = [day: number, susceptible: number, infectious: number, recovered: number][];

/** The days between two rows of a curve. */
const STEP = 0.25;
const MOST_TRIES = 50;

function record(world: World, rate: number): Curve {
  const queries = [Susceptible, Infectious, Recovered].map((state) => world.query(state));
  const rows: Curve = [];
  startOutbreak(world, rate);
  for (;;) {
    const [susceptible, infectious, recovered] = queries.map((query) => query.size);
    rows.push([world.elapsed, susceptible, infectious, recovered]);
    if (infectious === 0) return rows;
    advance(world, STEP);
  }
}

/** Many outbreaks end by chance after a few cases. This gives the first large one, or else the largest that it tried. */
export function largeOutbreakCurve(network: Network, rate: number, seed: string): Curve {
  const world = createNetwork(network, { seed, strict: false });
  let largest = { cases: 0, seed };
  for (let tries = 0; tries < MOST_TRIES && largest.cases <= largeAbove(network.people); tries++) {
    const next = `${seed}/${tries}`;
    const cases = countCases(world, rate, next);
    if (cases > largest.cases) largest = { cases, seed: next };
  }
  return world.simulate(() => record(world, rate), { seed: largest.seed });
}
