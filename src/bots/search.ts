import { getOrCreate } from '../common/get-or-create';
import type { Prompt } from '../flow/index';
import type { World } from '../index';
import { promptsForBots, toPicked } from './answers';
import { AVOID, type Finding } from './findings';
import { Lines, type Seeds } from './lines';
import { Playout } from './playout';
import { type Candidate, review } from './review';
import { type Proof, rankOf, scoreOf, valueOf } from './scores';
import type { SearchOptions } from './search-bot';
import { Setting } from './setting';
import { Slices } from './slices';
import type { Past } from './trail';
import { type Move, Position, Turn } from './tree';
import { type Case, WorstCases } from './worst-case';

const DEFAULT_ITERATIONS = 1000;

/** After so many guesses in a row that do not fit, an earlier one that did is used again. */
const MISSES_BEFORE_REUSE = 8;
/** After so many guesses of which none fits, the search asks for less, and after twice as many it gives up. */
const MAX_MISSES = 500;
/** To look for a sooner win, the search goes on for this many times as long as it took to prove the first. */
const SOONER_WIN_FACTOR = 10;

/** One decision to search. It is plain data, so it can go to another thread. */
export interface SearchRequest {
  readonly player: string;
  readonly seed: number;
  readonly past: Past;
}

/** Information-set Monte Carlo tree search, with one tree. */
class Search {
  playouts = 0;
  readonly root: Turn;
  readonly #start = new Position();
  /**
   * The nth playout of every first move has the nth seeds. So the moves are compared on the same secrets and rolls,
   * and luck does not make a move that only delays another look better than it.
   */
  readonly #seeds: Seeds[] = [];
  readonly #lines = new Map<Move, Lines>();
  /** The first moves for the next playout. They are kept while no guess fits. */
  #offered: Move[] | undefined;
  #misses = 0;
  #nextMarking = 16;

  /** With `toBeat`, it looks only for a win in fewer answers than that one. */
  constructor(
    private readonly setting: Setting,
    private readonly toBeat?: Proof,
  ) {
    this.root = new Turn(setting.player, true);
  }

  /** Whether more playouts would tell nothing. */
  get isDone(): boolean {
    return this.root.proof !== undefined || this.#misses >= 2 * MAX_MISSES;
  }

  /** The proof that the player wins, if there is one. */
  get win(): Proof | undefined {
    const { proof, player } = this.root;
    return proof && scoreOf(proof.scores, player) === 1 ? proof : undefined;
  }

  /** Makes a guess, and plays it out if it fits. */
  step(): void {
    const { setting, root } = this;
    const { world, rng, guesses } = setting;
    const offered = (this.#offered ??= root.offer(guesses.asked, rng));
    const known = this.#seeds.at(offered.at(0)?.tries ?? this.playouts);
    const reuse = this.#misses >= MISSES_BEFORE_REUSE && this.#seeds.length > 0;
    const seeds = known ?? { guess: reuse ? rng.pick(this.#seeds).guess : rng.word(), play: rng.word() };
    const playout = setting.inGuess(seeds, (drawn) => {
      const playout = new Playout(setting, this.#start, drawn, this.toBeat);
      playout.run(root, offered, guesses.find(promptsForBots(world)) as Prompt[]);
      return playout;
    });
    if (playout === undefined) {
      // Seeds that fitted once fail later only if `imagine` has random numbers of its own.
      if (known) this.#seeds[this.#seeds.indexOf(known)] = { guess: rng.word(), play: known.play };
      if (++this.#misses === MAX_MISSES) guesses.exact = false;
      return;
    }
    if (!known) this.#seeds.push(seeds);
    this.#offered = undefined;
    this.#misses = 0;
    if (++this.playouts >= this.#nextMarking) this.#markPromising();
    const { firstMove, answers, value } = playout;
    if (firstMove) getOrCreate(this.#lines, firstMove, () => new Lines()).add({ seeds, answers, value });
  }

  candidates(): Candidate[] {
    const worstCases = new WorstCases(this.setting.player);
    return Array.from(this.#lines, ([move, lines]) => ({
      finding: this.#finding(move, worstCases.ofMove(move)),
      lines,
    }));
  }

  /** It reads the whole tree, so it runs less and less often. */
  #markPromising(): void {
    this.#nextMarking *= 1.5;
    const moves = [...this.root.moves.values()];
    const best = moves.reduce((most, { mean }) => Math.max(most, mean), 0);
    const worstCases = new WorstCases(this.setting.player);
    for (const move of moves) move.isPromising = (worstCases.ofMove(move)?.score ?? 0) > best;
  }

  #finding(
    { key, at, picks, visits, mean, variance, proof, isDeadEnd }: Move,
    worstCase: Case | undefined,
  ): Finding {
    const { player, guesses } = this.setting;
    return {
      key,
      at,
      picked: toPicked(guesses.asked[at], picks),
      visits,
      mean,
      variance,
      worstCase,
      proof: proof && { value: valueOf(proof, player), rank: rankOf(proof, player) },
      avoid: isDeadEnd ? AVOID.deadEnd : undefined,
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
  { player, seed, past }: SearchRequest,
  options: SearchOptions,
  signal?: AbortSignal,
): Promise<Finding[] | undefined> {
  const end = performance.now() + (options.time ?? Infinity);
  const slices = new Slices(signal);
  const setting = new Setting(world, player, options, seed);
  let left = iterationsOf(options);
  const grow = async (tree: Search): Promise<Search> => {
    do {
      tree.step();
      if (slices.isOver) await slices.next();
    } while (!tree.isDone && tree.playouts < left && performance.now() < end);
    left -= tree.playouts;
    return tree;
  };

  let best = await grow(new Search(setting));
  if (best.playouts === 0) return undefined;
  // The first win that is proven may begin with a needless move, and so may the one of the next decision.
  left = Math.min(left, Math.max(DEFAULT_ITERATIONS, SOONER_WIN_FACTOR * best.playouts));
  while (best.win !== undefined && best.win.length > 1 && left > 0 && performance.now() < end) {
    const sooner = await grow(new Search(setting, best.win));
    if (sooner.win === undefined) break;
    best = sooner;
  }
  return review(setting, best.candidates(), past, slices);
}
