import { KnockonError } from '../index';
import { type Change, type Snapshot, writeRecord } from './records';
import type { MatchStore } from './store';

/** Changes may add up to this many characters beyond twice the snapshot before a new one takes their place. */
const SLACK = 32_768;

/** One process's claim to write a match. It holds for as long as nobody else writes. */
export class Log {
  #room = 0;

  constructor(
    private readonly store: MatchStore,
    private readonly id: string,
    private version: number,
  ) {}

  async restart(snapshot: Snapshot): Promise<void> {
    const text = writeRecord(snapshot);
    this.#check(await this.store.replace(this.id, this.version, text));
    this.#room = 2 * text.length + SLACK;
  }

  /** Snapshots come as seldom as they are large, so over time the cost follows the size of the changes. */
  async add(change: Change, snapshot: () => Snapshot): Promise<void> {
    const text = writeRecord(change);
    this.#room -= text.length;
    if (this.#room < 0) await this.restart(snapshot());
    else this.#check(await this.store.append(this.id, this.version, text));
  }

  #check(written: boolean): void {
    this.version++;
    if (written) return;
    const message = `Match "${this.id}" was taken over or removed by another host. Its players will reconnect.`;
    throw new KnockonError('server/lost-match', message);
  }
}
