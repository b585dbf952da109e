import { getOrCreate } from '../common/get-or-create';
import { type Commit, Name, type TracedCall, type TracedStep, type World, onPatch, onTrace } from '../index';
import { type OutlineLine, failureOf, outlineCall, outlineCommit } from './outline';
import { StateHistory } from './state-history';
import type { Span } from './text';

const MAX_CHARACTERS = 8_000_000;
/** The most steps of one transaction that are traced, which bounds the memory that a runaway takes. */
const MAX_STEPS = 10_000;

/** One transaction, as text alone: it keeps none of the user's values alive. */
export interface Moment {
  /** Counts up from 1, with no gaps. */
  readonly number: number;
  readonly title: readonly Span[];
  /** Why it left no mark, if it failed. */
  readonly failure: string | undefined;
  /** Its lines as JSON, whose size is plain to count. */
  readonly tree: string;
  /** Its words in lower case, to search. */
  readonly text: string;
  readonly cost: Cost | undefined;
  /** Where the `StateHistory` has the state that it left. */
  position: number;
}

/** How often some systems ran, and for how many milliseconds. */
export interface Cost {
  runs: number;
  time: number;
}

const sizeOf = ({ tree, text }: Moment): number => tree.length + text.length;

/** The latest transactions of a world, and what its systems have cost. */
export class Timeline {
  readonly moments: Moment[] = [];
  /** By the name of the system. */
  readonly costs = new Map<string, Cost>();
  readonly past: StateHistory;
  #count = 0;
  #characters = 0;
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

  start(): void {
    const { world, past, moments } = this;
    // A transaction is reported as a trace, then as a commit, then as a patch.
    this.#stops = [
      onTrace(world, (call) => this.#onCall(call), { clock: () => performance.now(), limit: MAX_STEPS }),
      world.onCommit((commit) => this.#onCommit(commit)),
      onPatch(world, (patch) => {
        past.add(patch, Math.min(moments[0].position, past.now));
        moments.at(-1)!.position = past.now;
      }),
    ];
    // Only now, so that a world that refuses listeners costs no past states.
    past.restart();
    this.#add([{ depth: 0, spans: [['dim', 'Recording began']] }]);
  }

  stop(): void {
    for (const stop of this.#stops.splice(0)) stop();
  }

  #onCommit(commit: Commit): void {
    if (commit.cause !== 'call') this.#add(outlineCommit(commit, (entity) => this.world.get(entity, Name)));
  }

  #onCall(call: TracedCall): void {
    const total: Cost = { runs: 0, time: 0 };
    const pending: (readonly TracedStep[])[] = [call.steps];
    while (pending.length > 0) {
      for (const { runs, children } of pending.pop()!) {
        if (children.length > 0) pending.push(children);
        for (const { system, duration } of runs) {
          const ofSystem = getOrCreate(this.costs, system, () => ({ runs: 0, time: 0 }));
          for (const cost of [total, ofSystem]) {
            cost.runs++;
            cost.time += duration;
          }
        }
      }
    }
    this.#forgetRemovedSystems();
    this.#add(outlineCall(call), failureOf(call), total);
  }

  #forgetRemovedSystems(): void {
    const systems = this.world.systems();
    if (this.costs.size <= 2 * systems.length + 1) return;
    const present = new Set(systems.map(({ name }) => name));
    for (const name of this.costs.keys()) if (!present.has(name)) this.costs.delete(name);
  }

  #add(lines: readonly OutlineLine[], reason?: string, cost?: Cost): void {
    const words = lines.flatMap(({ spans }) => spans.map(([, text]) => text));
    // Cloned, since a slice of a string would keep the whole of it alive.
    const { title, failure } = structuredClone({ title: lines[0].spans, failure: reason });
    const moment: Moment = {
      number: ++this.#count,
      title,
      failure,
      tree: JSON.stringify(lines),
      text: [...words, failure].join(' ').toLowerCase(),
      cost,
      position: this.past.now,
    };
    const { moments } = this;
    moments.push(moment);
    this.#characters += sizeOf(moment);
    while (moments.length > this.limit || (this.#characters > MAX_CHARACTERS && moments.length > 1)) {
      this.#characters -= sizeOf(moments.shift()!);
    }
    this.changed();
  }
}
