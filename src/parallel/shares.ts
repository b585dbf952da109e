import type { Chunk } from '../index';

/** Some rows of one table. */
export interface Task {
  readonly chunk: Chunk;
  readonly from: number;
  readonly to: number;
}

/**
 * Gives each thread its tasks. Jobs differ in what a row costs, so each job is divided evenly by itself.
 * Its tables count as one list of rows, so that a small table mostly goes to one thread whole.
 */
export function divide(chunks: readonly Chunk[], threads: number): Task[][] {
  const shares = Array.from({ length: threads }, (): Task[] => []);
  const totals: number[] = [];
  for (const { fetcher, entities } of chunks) totals[fetcher] = (totals[fetcher] ?? 0) + entities.length;
  let job = -1;
  let before = 0;
  for (const chunk of chunks) {
    if (chunk.fetcher !== job) [job, before] = [chunk.fetcher, 0];
    const size = chunk.entities.length;
    const each = totals[job] / threads;
    let from = 0;
    for (let thread = 0; from < size; thread++) {
      const to = thread === threads - 1 ? size : Math.min(size, Math.ceil((thread + 1) * each) - before);
      if (to <= from) continue;
      shares[thread].push({ chunk, from, to });
      from = to;
    }
    before += size;
  }
  return shares;
}
