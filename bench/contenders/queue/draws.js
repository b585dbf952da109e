import { World, exponential } from '../../knockon.js';

/** The service time, the patience and the gap to the next arrival that a world with this seed gives each customer. */
export function drawsOf({ customers, serviceRate, patience, arrivalRate }, seed) {
  const rates = [serviceRate, 1 / patience, arrivalRate];
  return new World({ seed }).run(({ random }) =>
    Array.from({ length: customers }, () => rates.map((rate) => exponential(random, rate))),
  ).value;
}
