import { type Roll, type World, interceptRandom } from '../index';
import { Rng, mix } from './rng';

/** The search keeps apart at most this many outcomes of one answer. With more, it would seldom see one twice. */
const MAX_OUTCOMES = 64;

function outcomesOf({ method, args }: Roll): number {
  if (method === 'chance') return 2;
  if (method === 'int') return (args[1] as number) - (args[0] as number) + 1;
  return method === 'pick' ? (args[0] as unknown[]).length : Infinity;
}

/** A number that is the same for rolls of the same kind, such as all rolls of a die with six sides. */
function kindOf({ method, args }: Roll): number {
  let kind = mix(method.charCodeAt(0));
  for (const arg of args) kind = mix(kind + (Array.isArray(arg) ? arg.length : (arg as number) * 1024));
  return kind;
}

/** How many rolls of each kind there have been. */
export type RollCounts = ReadonlyMap<number, number>;

/** Supplies the random numbers of the world that a search plays in, and notes what they were. */
export class Chance {
  /** Whether the rules have drawn a random number since the last `clear`. */
  rolled = false;
  /** The results since the last `clear`, of the rolls that have few outcomes. */
  results = '';
  #outcomes = 1;
  #seed = 0;
  #counts = new Map<number, number>();
  /** By position, so that a roll that is undone comes out the same again, as a real one does. */
  readonly #streams = new Map<number, number>();

  constructor(world: World) {
    const rng = new Rng(0);
    interceptRandom(world, (roll) => {
      rng.restart(this.#seed, this.#streamOf(roll));
      const value = (rng[roll.method] as (...args: readonly unknown[]) => unknown)(...roll.args);
      this.#note(roll, value);
      return value;
    });
  }

  counts(): RollCounts {
    return new Map(this.#counts);
  }

  /** With `counts`, it goes on as if those rolls had been made. */
  reseed(seed: number, counts?: RollCounts): void {
    this.#seed = seed;
    this.#counts = new Map(counts);
    this.#streams.clear();
    this.clear();
  }

  clear(): void {
    this.rolled = false;
    this.results = '';
    this.#outcomes = 1;
  }

  /** The nth roll of a kind depends only on the seed, so an extra shuffle does not change the dice after it. */
  #streamOf(roll: Roll): number {
    let stream = this.#streams.get(roll.position);
    if (stream === undefined) {
      const kind = kindOf(roll);
      const count = this.#counts.get(kind) ?? 0;
      this.#counts.set(kind, count + 1);
      this.#streams.set(roll.position, (stream = kind + count));
    }
    return stream;
  }

  #note(roll: Roll, value: unknown): void {
    this.rolled = true;
    const outcomes = this.#outcomes * outcomesOf(roll);
    if (outcomes > MAX_OUTCOMES) return;
    this.#outcomes = outcomes;
    this.results += `${roll.method === 'pick' ? (roll.args[0] as unknown[]).indexOf(value) : value},`;
  }
}
