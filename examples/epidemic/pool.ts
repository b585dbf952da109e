import { Tinypool } from 'tinypool';
import type { Sweep } from './outbreaks';

/** Gives the results of `runOnce` in the order of the runs, whichever thread finishes first. */
export async function runOnThreads(
  sweep: Sweep,
  runs: number,
  workers: number,
  onRun: () => void,
): Promise<number[][]> {
  const threads = Math.min(workers, runs);
  const filename = new URL('worker.js', import.meta.url).href;
  const pool = new Tinypool({ filename, minThreads: threads, maxThreads: threads });
  try {
    return await Promise.all(
      Array.from({ length: runs }, async (_, number) => {
        const cases: number[] = await pool.run({ sweep, number });
        onRun();
        return cases;
      }),
    );
  } finally {
    await pool.destroy();
  }
}
