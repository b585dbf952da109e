import type { Measures } from './measures';
import type { Queue } from './model';

/** Whether the queue settles down. If not, it grows for ever. */
export const isStable = ({ servers, arrivalRate, serviceRate, patience }: Queue): boolean =>
  patience < Infinity || arrivalRate < servers * serviceRate;

/** The exact answers for a stable queue in the long run: Erlang C, or Erlang A if customers are impatient. */
export function erlang({ servers, arrivalRate, serviceRate, patience }: Queue): Measures {
  // Erlang B, by its recurrence: the chance that all servers are busy, given that nobody waits.
  let full = 1;
  const load = arrivalRate / serviceRate;
  for (let count = 1; count <= servers; count++) full = (load * full) / (count + load * full);

  // Each length of the queue has a weight, relative to that of busy servers and an empty queue.
  let free = (1 - full) / full;
  let busy = 0;
  let waiting = 0;
  if (patience === Infinity) {
    busy = 1 / (1 - load / servers);
    waiting = busy * (busy - 1);
  } else {
    for (let length = 0, weight = 1; weight > Number.EPSILON * busy;) {
      busy += weight;
      waiting += length * weight;
      weight *= arrivalRate / (servers * serviceRate + ++length / patience);
      // An overloaded queue has weights that would overflow.
      if (weight > 1) [free, busy, waiting, weight] = [free / weight, busy / weight, waiting / weight, 1];
    }
  }

  // Little's law turns the mean length into the mean wait.
  const wait = waiting / (free + busy) / arrivalRate;
  return { wait, delayed: busy / (free + busy), left: wait / patience };
}
