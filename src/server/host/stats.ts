/** What `host.stats` gives. */
export interface HostStats {
  /** The matches that are in memory. */
  readonly matches: number;
  /** The open connections to them. */
  readonly connections: number;
  /** The writes to matches since the host was made. */
  readonly commits: number;
  /** The milliseconds that the store took over the last 1,000 of those. With none, each is 0. */
  readonly commitTime: { readonly median: number; readonly p99: number; readonly max: number };
}

const KEPT = 1000;

export class CommitTimes {
  readonly #times = new Float64Array(KEPT);
  #count = 0;

  add(milliseconds: number): void {
    this.#times[this.#count++ % KEPT] = milliseconds;
  }

  stats(): Pick<HostStats, 'commits' | 'commitTime'> {
    const sorted = this.#times.slice(0, this.#count).sort();
    const at = (share: number): number => sorted[Math.ceil(share * sorted.length) - 1] ?? 0;
    return { commits: this.#count, commitTime: { median: at(0.5), p99: at(0.99), max: at(1) } };
  }
}
