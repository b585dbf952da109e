import { KnockonError } from '../../index';
import type { MatchStore } from '../stores/store';
import { type ChangeRecord, type Snapshot, writeRecord } from './records';

/** Changes may add up to this many characters beyond twice the snapshot before a new one takes their place. */
const SLACK = 32_768;

/** One process's claim to write a match. It holds for as long as nobody else writes. */
export class MatchLog {
  /** With none at the start, the first write is a snapshot. Patches fit only the world that they were made from. */
  #room = 0;

  constructor(
    private readonly store: MatchStore,
    private readonly id: string,
    private version: number,
  ) {}

  /** Snapshots come as seldom as they are large, so over time the cost follows the size of the changes. */
  async add(changes: readonly ChangeRecord[], snapshot: () => Snapshot): Promise<void> {
    const stale = changes.flatMap((change) => change.stale ?? []);
    const prompts = changes.flatMap((change) => change.prompts ?? []);
    let text = writeRecord({
      patches: changes.flatMap(({ patches }) => patches),
      aliases: changes.flatMap(({ aliases }) => aliases),
      stale: stale.length > 0 ? stale : undefined,
      prompts: prompts.length > 0 ? prompts : undefined,
      receipts: changes.flatMap(({ receipts }) => receipts),
    });
    this.#room -= text.length;
    if (this.#room >= 0) return this.#check(await this.store.append(this.id, this.version, text));
    text = writeRecord(snapshot());
    this.#check(await this.store.replace(this.id, this.version, text));
    this.#room = 2 * text.length + SLACK;
  }

  #check(written: boolean): void {
    this.version++;
    if (written) return;
    const message = `Match "${this.id}" was taken over or removed by another host. Its players will reconnect.`;
    throw new KnockonError('server/lost-match', message);
  }
}
