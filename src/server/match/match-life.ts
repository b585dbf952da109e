import type { Viewer } from '../../protocol/messages';
import type { Lease } from './lease';
import type { FormerSeat } from './seats';

/** A change holds the fields that changed, and of `history`, the events to add. */
export interface LifeRecord {
  /** The encoded result. */
  result?: string;
  /** Whether `onEnd` has finished. */
  reported?: true;
  /** The players who have had `Connected`, and no `Disconnected` since. */
  present?: readonly string[];
  lease?: Lease | null;
  bots?: readonly (readonly [player: string, bot: string])[];
  former?: readonly FormerSeat[];
  /** Each event is encoded by itself. */
  history?: (readonly [viewer: Viewer, events: readonly string[]])[];
}

type Fields = Omit<LifeRecord, 'history'>;

/** What the host keeps of a match outside its world. */
export class MatchLife {
  readonly #fields: Fields = {};
  readonly #history = new Map<Viewer, string[]>();
  #change: LifeRecord | undefined;

  constructor(
    private readonly historyLength: number,
    records: readonly (LifeRecord | undefined)[],
  ) {
    for (const { history = [], ...fields } of records.filter((record) => record !== undefined)) {
      Object.assign(this.#fields, fields);
      for (const [viewer, events] of history) this.#addHistory(viewer, events);
    }
  }

  get fields(): Readonly<Fields> {
    return this.#fields;
  }

  get hasChange(): boolean {
    return this.#change !== undefined;
  }

  set(fields: Fields): void {
    Object.assign(this.#fields, fields);
    Object.assign((this.#change ??= {}), fields);
  }

  historyOf(viewer: Viewer): readonly string[] {
    return this.#history.get(viewer) ?? [];
  }

  recordEvents(viewer: Viewer, encoded: readonly string[]): void {
    if (this.historyLength === 0 || encoded.length === 0) return;
    this.#addHistory(viewer, encoded);
    ((this.#change ??= {}).history ??= []).push([viewer, encoded]);
  }

  clearHistory(viewer: Viewer): void {
    this.#history.delete(viewer);
  }

  takeChange(): LifeRecord | undefined {
    const change = this.#change;
    this.#change = undefined;
    return change;
  }

  /** It is `undefined` for a match that uses none of this, which release 0.1.0 can then still open. */
  snapshot(): LifeRecord | undefined {
    const record = this.historyLength > 0 ? { ...this.#fields, history: [...this.#history] } : this.#fields;
    return Object.keys(record).length > 0 ? record : undefined;
  }

  #addHistory(viewer: Viewer, events: readonly string[]): void {
    if (this.historyLength === 0) return;
    const kept = this.#history.get(viewer) ?? [];
    for (const event of events) if (kept.push(event) > this.historyLength) kept.shift();
    this.#history.set(viewer, kept);
  }
}
