/**
 * A contender that has been set up. It is timed, unless it has `measure`.
 *
 * @typedef {object} Trial
 * @property {() => unknown} [run] Does one operation.
 * @property {boolean} [async] Whether `run` must be awaited.
 * @property {number} [units] How many of the workload's `unit` one operation does.
 * @property {(operations: number) => void} [check] Throws unless all is right after so many operations.
 * @property {number} [limit] After so many operations, `reset` is called and the count starts again.
 * @property {() => void} [reset] Is not timed.
 * @property {() => number | Promise<number>} [measure] Gives a size in bytes, and checks its own answer.
 */

/** Batches double until they take this many milliseconds, so that reading the clock costs nothing. */
const BATCH_TIME = 5;

/** Each gives milliseconds. Processor time is that of all threads, and leaves out the waits for a busy machine. */
const CLOCKS = {
  wall: () => performance.now(),
  processor() {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1000;
  },
};

function repeat(run, count) {
  for (let done = 0; done < count; done++) run();
}

async function repeatAsync(run, count) {
  for (let done = 0; done < count; done++) await run();
}

function timer({ run, async, units = 1, check, limit = Infinity, reset }, now) {
  let sinceReset = 0;
  let batch = 1;

  return async (duration) => {
    const end = performance.now() + duration;
    let operations = 0;
    let elapsed = 0;
    do {
      if (sinceReset === limit) {
        if (operations > 0) check(sinceReset);
        reset();
        sinceReset = 0;
      }
      const count = duration === 0 ? 1 : Math.min(batch, limit - sinceReset);
      const start = now();
      if (async) await repeatAsync(run, count);
      else repeat(run, count);
      const took = now() - start;
      if (took < BATCH_TIME && count === batch) batch *= 2;
      elapsed += took;
      operations += count;
      sinceReset += count;
    } while (performance.now() < end);
    check(sinceReset);
    return { value: (1000 * units * operations) / elapsed, milliseconds: elapsed / operations };
  };
}

/**
 * Sets a contender up in this process. The function that it gives runs for the given milliseconds (for 0, one
 * operation), checks the answer and returns the figure.
 */
export async function openSession(workload, name, scale, clock = 'wall') {
  // Immer and boardgame.io drop their development checks.
  process.env.NODE_ENV = 'production';
  /** @type {Trial} */
  const trial = await workload.contenders[name](scale);
  return trial.measure ? async () => ({ value: await trial.measure() }) : timer(trial, CLOCKS[clock]);
}
