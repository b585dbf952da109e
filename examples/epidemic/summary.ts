import jStat from 'jstat';
import { finalSize, reproductionNumber } from './formula';
import type { Sweep } from './outbreaks';

/** The outbreaks at one rate. Sizes are shares of the population, and are missing if too few outbreaks give them. */
export interface Summary {
  rate: number;
  r0: number;
  runs: number;
  /** How many of the runs had a large outbreak. */
  large: number;
  /** The mean size of the large outbreaks. */
  mean?: number;
  /** The 95% confidence interval for that mean, by Student's t. */
  low?: number;
  high?: number;
  /** What the formula gives for that mean. */
  predicted: number;
  /** The mean size of the other outbreaks. */
  small?: number;
}

/** An outbreak with more cases than this is large. It is the scale of the largest outbreaks at the threshold. */
export const largeAbove = (people: number): number => people ** (2 / 3);

/** `runs` holds what `runOnce` gave for each run. */
export function summarize({ people, contacts, rates }: Sweep, runs: number[][]): Summary[] {
  const meanOf = (sizes: number[]) => (sizes.length > 0 ? jStat.mean(sizes) : undefined);
  return rates.map((rate, column) => {
    const large: number[] = [];
    const small: number[] = [];
    for (const cases of runs)
      (cases[column] > largeAbove(people) ? large : small).push(cases[column] / people);
    const [low, high] = large.length > 1 ? jStat.tci(jStat.mean(large), 0.05, large) : [];
    const r0 = reproductionNumber(contacts, rate);
    return {
      rate,
      r0,
      runs: runs.length,
      large: large.length,
      mean: meanOf(large),
      low,
      high,
      predicted: finalSize(r0),
      small: meanOf(small),
    };
  });
}
