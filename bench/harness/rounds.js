import { fork } from 'node:child_process';
import { once } from 'node:events';
import { totalmem } from 'node:os';
import { join } from 'node:path';
import { bench, benchOf } from './prepare.js';
import { openSession } from './session.js';

/** Node's default is too small for the largest worlds at `--scale 10`. */
const HEAP_MEGABYTES = Math.floor((0.6 * totalmem()) / 2 ** 20);

/** Runs `contenders`, each a name and a `round` function, and gives the samples or the error of each. */
async function runRounds(workload, contenders, { check, rounds, time }) {
  const results = new Map(contenders.map(({ name }) => [name, { samples: [] }]));
  const play = async ({ name, round }, duration, counts) => {
    const result = results.get(name);
    if (result.error !== undefined) return;
    try {
      const sample = await round(duration);
      if (counts) result.samples.push(sample);
    } catch (error) {
      result.error = error.cause ?? error.stack;
    }
  };

  // The first two operations are checked one by one, since some workloads come back to where they began.
  const warmUp = workload.slow ? [0] : [0, 0, 3 * time];
  const untimed = workload.once ? [] : check ? warmUp.slice(0, 2) : warmUp;
  const timed = workload.once ? 1 : check ? 0 : workload.slow ? Math.min(rounds, 3) : rounds;

  for (const contender of contenders) for (const duration of untimed) await play(contender, duration, false);
  for (let round = 0; round < timed; round++) {
    // Each round begins with another contender, so that none always follows the same one.
    for (let turn = 0; turn < contenders.length; turn++)
      await play(contenders[(round + turn) % contenders.length], time, true);
  }
  return results;
}

/** The process starts with its first round, so that it never loads while another is being timed. */
function inOwnProcess(workload, name, { scale, beside }) {
  const [contender, release] = name.split('@');
  const worker = join(release ? benchOf(release) : bench, 'harness/worker.js');
  const args = [workload.file, workload.name, contender, scale, beside ? 'processor' : 'wall'];
  let child;
  let exited;
  return {
    name,
    async round(duration) {
      child ??= fork(worker, args, {
        execArgv: [`--max-old-space-size=${HEAP_MEGABYTES}`],
        stdio: ['ignore', 2, 2, 'ipc'],
      });
      exited ??= once(child, 'exit').then(([code, signal]) => [
        { error: `It ended with ${signal ?? code}.` },
      ]);
      child.send(duration);
      const [{ sample, error }] = await Promise.race([once(child, 'message'), exited]);
      if (error !== undefined) throw new Error(`${name} failed.`, { cause: error });
      return sample;
    },
    async stop() {
      child?.kill();
      await exited;
    },
  };
}

/**
 * Gives each contender a process, and lets one run at a time. How V8 compiles a program varies from one process to
 * the next, so each run has new ones, and their samples are pooled.
 */
export async function runInterleaved(workload, names, options) {
  const runs = workload.once || workload.slow || options.check ? 1 : options.runs;
  const pooled = new Map(names.map((name) => [name, { samples: [] }]));
  for (let run = 0; run < runs; run++) {
    const contenders = names.map((name) => inOwnProcess(workload, name, options));
    for (const [name, { samples, error }] of await runRounds(workload, contenders, options)) {
      pooled.get(name).samples.push(...samples);
      pooled.get(name).error ??= error;
    }
    await Promise.all(contenders.map((contender) => contender.stop()));
  }
  return pooled;
}

/** Runs one contender in this process, where a profiler can see it. */
export async function runAlone(workload, [name], options) {
  return runRounds(workload, [{ name, round: await openSession(workload, name, options.scale) }], options);
}
