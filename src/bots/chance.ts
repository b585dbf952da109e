import { type Roll, type World, interceptRandom } from '../index';
import { Rng } from './rng';

/** The search keeps apart at most this many outcomes of one answer. With more, it would seldom see one twice. */
const MAX_OUTCOMES = 64;

function outcomesOf({ method, args }: Roll): number {
  if (method === 'chance') return 2;
  if (method === 'int') return (args[1] as number) - (args[0] as number) + 1;
  return method === 'pick' ? (args[0] as unknown[]).length : Infinity;
}

/** Supplies the random numbers of the world that a search plays in, and notes what they were. */
export class Chance {
  /** Whether the rules have drawn a random number since the last `clear`. */
  rolled = false;
  /** The results since the last `clear`, of the rolls that have few outcomes. */
  results = '';
  #outcomes = 1;
  #seed = 0;

  constructor(world: World) {
    const rng = new Rng(0);
    interceptRandom(world, (roll) => {
      // By position, so that a roll that is undone comes out the same again, as a real one does.
      rng.restart(this.#seed, roll.position);
      const value = (rng[roll.method] as (...args: readonly unknown[]) => unknown)(...roll.args);
      this.#note(roll, value);
      return value;
    });
  }

  reseed(seed: number): void {
    this.#seed = seed;
    this.clear();
  }

  clear(): void {
    this.rolled = false;
    this.results = '';
    this.#outcomes = 1;
  }

  #note(roll: Roll, value: unknown): void {
    this.rolled = true;
    const outcomes = this.#outcomes * outcomesOf(roll);
    if (outcomes > MAX_OUTCOMES) return;
    this.#outcomes = outcomes;
    this.results += `${roll.method === 'pick' ? (roll.args[0] as unknown[]).indexOf(value) : value},`;
  }
}
