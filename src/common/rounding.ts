/** The latest due time that counts as `time`. A sum can be a little too high: 0.1 + 0.2 is 0.30000000000000004. */
export function withRoundingError(time: number): number {
  return time + Math.max(1e-12 * Math.min(time, 1000), 4 * Number.EPSILON * time);
}
