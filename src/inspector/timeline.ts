import { getOrCreate } from '../common/get-or-create';
import { type Commit, type TracedCall, type World, onPatch, onTrace } from '../index';
import { type Cost, MAX_DETAILS, Moment, stepsOf } from './moment';
import { type OutlineLine, failureOf, outlineCall, outlineCommit } from './outline';
import { StateHistory } from './state-history';
import { namesIn } from './text';

const MAX_TEXT = 8_000_000;
/** The most steps of one transaction that are traced, which bounds the memory that a runaway takes. */
const MAX_STEPS = 10_000;

/** The latest transactions of a world, what its systems have cost, and how often its events were sent. */
export class Timeline {
  readonly moments: Moment[] = [];
  /** By the name of the system. */
  readonly costs = new Map<string, Cost>();
  /** By the event's definition. */
  readonly sent = new WeakMap<object, number>();
  readonly past: StateHistory;
  #count = 0;
  /** The sizes of all moments but the newest, which is still growing and is always kept whole. */
  #textBytes = 0;
  #detailBytes = 0;
  /** The number of the oldest moment that has its details. */
  #firstDetailed = 1;
  /** The accepted call whose commit comes next. */
  #committing: Moment | undefined;
  #stops: (() => void)[] = [];

  constructor(
    private readonly world: World,
    private readonly limit: number,
    private readonly changed: () => void,
  ) {
    this.past = new StateHistory(world);
  }

  get recording(): boolean {
    return this.#stops.length > 0;
  }

  get newest(): Moment {
    return this.moments.at(-1)!;
  }

  start(): void {
    const { world } = this;
    // A transaction is reported as a trace, then as a commit, then as a patch.
    this.#stops = [
      onTrace(world, (call) => this.#onCall(call), { clock: () => performance.now(), limit: MAX_STEPS }),
      world.onCommit((commit) => this.#onCommit(commit)),
      onPatch(world, (patch) => this.#onPatch(patch)),
    ];
    // Only now, so that a world that refuses listeners costs no past states.
    this.past.restart();
    this.#add([{ depth: 0, spans: [['dim', 'Recording began']] }]);
  }

  stop(): void {
    for (const stop of this.#stops.splice(0)) stop();
  }

  #onCall(call: TracedCall): void {
    const moment = this.#add(outlineCall(call), failureOf(call));
    const total: Cost = (moment.cost = { runs: 0, time: 0 });
    moment.addCall(call);
    if (call.outcome?.ok) this.#committing = moment;
    for (const { event, runs } of stepsOf(call)) {
      if (event) this.sent.set(event, (this.sent.get(event) ?? 0) + 1);
      for (const { system, duration } of runs) {
        const ofSystem = getOrCreate(this.costs, system, () => ({ runs: 0, time: 0 }));
        for (const cost of [total, ofSystem]) {
          cost.runs++;
          cost.time += duration;
        }
      }
    }
    this.#forgetRemovedSystems();
  }

  #onCommit(commit: Commit): void {
    const nameOf = namesIn(this.world);
    const traced = commit.cause === 'call' ? this.#committing : undefined;
    (traced ?? this.#add(outlineCommit(commit, nameOf))).addCommit(commit, nameOf);
    this.#committing = undefined;
  }

  #onPatch(patch: string): void {
    const { past, newest } = this;
    past.add(patch, Math.min(this.moments[0].position, past.now));
    newest.position = past.now;
    // The commit holds the values that the patch has as text.
    newest.details!.bytes += patch.length;
  }

  #forgetRemovedSystems(): void {
    const systems = this.world.systems();
    if (this.costs.size <= 2 * systems.length + 1) return;
    const present = new Set(systems.map(({ name }) => name));
    for (const name of this.costs.keys()) if (!present.has(name)) this.costs.delete(name);
  }

  #add(lines: readonly OutlineLine[], failure?: string): Moment {
    const { moments } = this;
    this.#textBytes += moments.at(-1)?.bytes ?? 0;
    this.#detailBytes += moments.at(-1)?.details!.bytes ?? 0;
    this.#committing = undefined;
    moments.push(new Moment(++this.#count, this.past.now, lines, failure));
    while (moments.length > this.limit || this.#textBytes > MAX_TEXT) {
      if (moments[0].details) this.#dropDetails();
      this.#textBytes -= moments.shift()!.bytes;
    }
    while (this.#detailBytes > MAX_DETAILS) this.#dropDetails();
    this.changed();
    return this.newest;
  }

  #dropDetails(): void {
    const moment = this.moments[this.#firstDetailed++ - this.moments[0].number];
    this.#detailBytes -= moment.details!.bytes;
    moment.details = undefined;
  }
}
