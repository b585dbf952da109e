import { type Prompt, prompts } from '../flow/index';
import { type World, equalValues, fork } from '../index';
import { Chance } from './chance';
import { Guesses } from './guesses';
import { Playout, type Setting } from './playout';
import { Rng } from './rng';
import { scoreOf } from './scores';
import type { SearchOptions } from './search-bot';
import { Slices } from './slices';
import { type Move, Position, Turn } from './tree';

const DEFAULT_ITERATIONS = 1000;
const DEFAULT_DEPTH = 500;
const DEFAULT_DEPTH_WITH_EVALUATE = 20;

/** After so many guesses in a row that do not fit, an earlier one that did is used again. */
const MISSES_BEFORE_REUSE = 8;
/** After so many guesses of which none fits, the search asks for less, and after twice as many it gives up. */
const MAX_MISSES = 500;

/** What a search found out about one answer. It is plain data, so it can come from another thread. */
export interface Finding {
  readonly key: string;
  /** The index of the prompt among the player's. */
  readonly at: number;
  /** The indexes of the picked options, or the number itself for a `chooseNumber`. */
  readonly picked: readonly number[];
  readonly visits: number;
  readonly total: number;
  /** The player's score with best play, and the number of answers to the end, if they are known. */
  readonly proof: { readonly score: number; readonly length: number } | undefined;
}

/** Information-set Monte Carlo tree search for one decision, in a copy of the world. */
class Search {
  playouts = 0;
  readonly #setting: Setting;
  readonly #guesses: Guesses;
  readonly #start = new Position();
  readonly #root: Turn;
  /** The seeds of guesses that fitted. */
  readonly #fitting: number[] = [];
  #misses = 0;

  constructor(
    source: World,
    player: string,
    { score, evaluate, imagine, depth }: SearchOptions,
    seed: number,
  ) {
    const world = fork(source, { seed });
    this.#setting = {
      world,
      rng: new Rng(seed),
      chance: new Chance(world),
      depth: depth ?? (evaluate ? DEFAULT_DEPTH_WITH_EVALUATE : DEFAULT_DEPTH),
      hasSecrets: imagine !== undefined,
      score,
      evaluate,
    };
    this.#guesses = new Guesses(world, player, imagine);
    this.#root = new Turn(player);
  }

  /** Whether more playouts would tell nothing. */
  get isDone(): boolean {
    return this.#root.proof !== undefined || this.#misses >= 2 * MAX_MISSES;
  }

  /** Makes a guess, and plays it out if it fits. */
  step(): void {
    const { world, rng, chance } = this.#setting;
    const guesses = this.#guesses;
    const reuse = this.#misses >= MISSES_BEFORE_REUSE && this.#fitting.length > 0;
    const seed = reuse ? rng.pick(this.#fitting) : rng.word();
    world.simulate(() => {
      chance.reseed(seed);
      const drawn = guesses.make(seed);
      if (drawn === undefined) {
        if (++this.#misses === MAX_MISSES) guesses.exact = false;
        return;
      }
      if (!reuse && this.#fitting.length < MAX_MISSES) this.#fitting.push(seed);
      this.#misses = 0;
      this.playouts++;
      chance.reseed(rng.word());
      const targets = guesses.find(prompts(world)) as Prompt[];
      new Playout(this.#setting, this.#start, drawn).run(this.#root, guesses.asked, targets);
    });
  }

  findings(): Finding[] {
    const played = [...this.#root.moves.values()].filter(({ visits }) => visits > 0);
    return played.map((move) => this.#finding(move));
  }

  #finding({ key, at, picks, visits, total, proof }: Move): Finding {
    const { kind, options, by } = this.#guesses.asked[at];
    const indexOf = (pick: unknown): number => options.findIndex((option) => equalValues(option, pick));
    const picked = kind === 'chooseNumber' ? (picks as number[]) : picks.map(indexOf);
    return {
      key,
      at,
      picked,
      visits,
      total,
      proof: proof && { score: scoreOf(proof.scores, by), length: proof.length },
    };
  }
}

/** The most playouts that the options allow. */
export function iterationsOf({ iterations, time }: Pick<SearchOptions, 'iterations' | 'time'>): number {
  return iterations ?? (time === undefined ? DEFAULT_ITERATIONS : Infinity);
}

/** Searches until a limit is reached, or gives `undefined` if no guess fitted. It copies the world at once. */
export async function search(
  world: World,
  player: string,
  options: SearchOptions,
  seed: number,
  signal?: AbortSignal,
): Promise<Finding[] | undefined> {
  const end = performance.now() + (options.time ?? Infinity);
  const iterations = iterationsOf(options);
  const slices = new Slices(signal);
  const state = new Search(world, player, options, seed);
  do {
    state.step();
    if (slices.isOver) await slices.next();
  } while (!state.isDone && state.playouts < iterations && performance.now() < end);
  return state.playouts > 0 ? state.findings() : undefined;
}
