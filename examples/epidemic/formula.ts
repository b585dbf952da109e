import { MEAN_DAYS, WEIGHTS } from './model';

/**
 * How many people one case infects, on average, while nearly everyone is susceptible. A person who is reached through
 * one contact still has `contacts` others on average, because the number of contacts has a Poisson distribution.
 */
export function reproductionNumber(contacts: number, rate: number): number {
  let transmissibility = 0;
  for (const [weight, share] of WEIGHTS) {
    // Exposure and recovery both come after exponential times. This is the chance that the exposure is first.
    transmissibility += (share * rate * weight) / (rate * weight + 1 / MEAN_DAYS);
  }
  return contacts * transmissibility;
}

/**
 * The share of a large population that a large outbreak infects: the largest z for which z = 1 - exp(-r0 * z).
 *
 * A person escapes if none of their infected contacts exposes them. Each of those contacts has its own infectious
 * period, so they do so independently, and only the mean transmissibility matters, as in bond percolation. But one
 * case has the same period for all its contacts, so the chance of a large outbreak is less than z.
 */
export function finalSize(r0: number): number {
  if (r0 <= 1) return 0;
  let size = 1;
  for (let last = Infinity; last - size > 1e-12;) [last, size] = [size, 1 - Math.exp(-r0 * size)];
  return size;
}
