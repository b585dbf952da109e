import jStat from 'jstat';
import { type Reader, advance } from 'knockon';
import { type Run, Totals, createQueue } from './model';

export interface Measures {
  /** The mean time in the queue, over all customers. It includes the time of those who leave. */
  wait: number;
  /** The share of customers who find every server busy. */
  delayed: number;
  /** The share of customers who leave before they are served. */
  left: number;
}

export function measure(world: Reader): Measures {
  const { customers, wait, delayed, left } = world.resource(Totals);
  return { wait: wait / customers, delayed: delayed / customers, left: left / customers };
}

/** Runs the queue until its last customer has gone. The same seed always gives the same result. */
export function replicate(run: Run, seed: string): Measures {
  // A strict world rebuilds each flow after every wait. The tests check that this changes no result.
  const { world } = createQueue(run, { seed, strict: false });
  advance(world, Infinity);
  return measure(world);
}

/**
 * The 95% confidence interval for the mean, by Student's t. The samples must be independent. So each is the result
 * of a whole replication: the waits within one replication depend on each other.
 */
export function confidenceInterval(samples: number[]): { mean: number; low: number; high: number } {
  const mean = jStat.mean(samples);
  const [low, high] = jStat.tci(mean, 0.05, samples);
  return { mean, low, high };
}
