import { type Curve, largeOutbreakCurve } from '../epidemic/curve';
import type { Network } from '../epidemic/network';
import { RATES, runOnce } from '../epidemic/outbreaks';
import { type Summary, summarize } from '../epidemic/summary';

export type Job = Network & ({ rate: number } | { runs: number });
export type Reply<J extends Job> = J extends { rate: number } ? Curve : Summary[];

const SEED = 'playground';

onmessage = ({ data: job }: MessageEvent<Job>) => {
  if ('rate' in job) return postMessage(largeOutbreakCurve(job, job.rate, SEED));
  const sweep = { ...job, rates: RATES, seed: SEED };
  const results: number[][] = [];
  while (results.length < job.runs) {
    results.push(runOnce(sweep, results.length));
    postMessage(summarize(sweep, results));
  }
};
