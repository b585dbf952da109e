import { getOrCreate } from '../common/get-or-create';
import type { Prompt } from '../flow/index';
import type { World } from '../index';
import { gameOf } from '../internal';
import { type Picks, keyOf, keyOfPicks } from './answers';
import type { Decision } from './bot';
import { AVOID, type Finding } from './findings';
import { combineSeeds } from './rng';

// A player's latest decisions in one game. A world does not hold its past, so bots remember it.

/** The most steps to remember. */
const MAX_STEPS = 1000;
/** A bot is repeating itself if so many of its latest searches had exactly the same results. */
const REPEATS = 3;
const LATEST_SEARCHES = 16;

/** An answer after which its player is asked again, with no roll in between. It has the digests of both positions. */
export interface Step {
  readonly from: string;
  readonly to: string;
}

interface Entry {
  /** The id of the player's newest prompt. Ids rise, so it tells which entries an undo has taken back. */
  readonly prompt: number;
}

interface StepEntry extends Entry, Step {
  readonly given: string;
  readonly offered: readonly string[];
}

interface SearchEntry extends Entry {
  /** A hash of what the search found. */
  readonly results: number;
  readonly seed: number;
}

interface Memory {
  readonly steps: readonly StepEntry[];
  readonly searches: readonly SearchEntry[];
}

/** What a search needs of a trail. It is plain data, so it can go to another thread. */
export interface Past {
  /** Each step begins where the one before it ended. */
  readonly steps: readonly (Step & Pick<StepEntry, 'given'>)[];
  /** Whether an earlier position offers an answer that has not been given, and that is not on offer now. */
  readonly offersMore: boolean;
}

/** Names an answer in a way that holds from one position to another. */
export function nameOfAnswer({ choice }: Prompt, picks: Picks): string {
  return `${choice.name}:${keyOfPicks(picks)}`;
}

/** A `chooseMany` or a `chooseNumber` counts as one answer. */
function namesOfAnswers(open: readonly Prompt[]): string[] {
  return open.flatMap(({ kind, choice: { name }, options }) =>
    kind === 'choose' ? options.map((option) => `${name}:${keyOf(option)}`) : `${name}:`,
  );
}

/** By game and not by bot, since a wrapper may make a new bot for each decision. */
const memories = new WeakMap<object, Map<string, Memory>>();

/** How a player came to the present decision. */
export class Trail {
  readonly #byPlayer: Map<string, Memory>;
  readonly #memory: Memory;
  readonly #prompt: number;

  constructor(
    world: World,
    private readonly open: readonly Prompt[],
  ) {
    this.#byPlayer = getOrCreate(memories, gameOf(world), () => new Map());
    this.#prompt = open[open.length - 1].id;
    const { steps = [], searches = [] } = this.#byPlayer.get(open[0].by) ?? {};
    const isEarlier = ({ prompt }: Entry): boolean => prompt < this.#prompt;
    const latest = searches.filter(isEarlier).slice(-LATEST_SEARCHES);
    const taken = steps.filter(isEarlier);
    // Any other decision ends a series of steps, even if a roll later brings the player back to where it ended.
    this.#memory = { steps: taken.at(-1)?.prompt === latest.at(-1)?.prompt ? taken : [], searches: latest };
  }

  past(): Past {
    const { steps } = this.#memory;
    if (steps.length === 0) return { steps, offersMore: false };
    const known = new Set([...namesOfAnswers(this.open), ...steps.map(({ given }) => given)]);
    return {
      steps: steps.map(({ from, to, given }) => ({ from, to, given })),
      offersMore: steps.some(({ offered }) => offered.some((name) => !known.has(name))),
    };
  }

  /**
   * With one seed, a mistake that leads back to the same situation would be made for ever. In a game that counts its
   * moves, only the results of the searches show that. So the seed changes while those repeat.
   */
  vary(seed: number): number {
    const { searches } = this.#memory;
    const isRepeated = (one: SearchEntry): boolean =>
      searches.filter(({ results }) => results === one.results).length >= REPEATS;
    return searches.some(isRepeated) ? combineSeeds(seed, searches[searches.length - 1].seed) : seed;
  }

  /** Remembers a decision, and the search that led to it. */
  add(decision: Decision, step: Step | undefined, seed: number, findings: readonly Finding[]): void {
    const results = findings.reduce((hash, { visits, mean }) => combineSeeds(hash, visits, mean), 0);
    const search = { prompt: this.#prompt, seed, results };
    this.#byPlayer.set(decision.prompt.by, {
      steps: step ? this.#stepsWith(step, decision) : this.#memory.steps,
      searches: [...this.#memory.searches, search],
    });
  }

  /** If the game has gone another way since the last step, the earlier steps are forgotten. */
  #stepsWith(step: Step, { prompt, picks }: Decision): StepEntry[] {
    const { steps } = this.#memory;
    const earlier = steps.at(-1)?.to === step.from ? steps.slice(1 - MAX_STEPS) : [];
    // Each name is kept only once, so a long trail does not hold many copies of a long list.
    const known = new Set(earlier.flatMap(({ offered }) => offered));
    const offered = namesOfAnswers(this.open).filter((name) => !known.has(name));
    return [...earlier, { ...step, prompt: this.#prompt, given: nameOfAnswer(prompt, picks), offered }];
  }
}

/** How strongly to avoid a step, because it goes back to a position that the player has just left. */
export function avoidStep({ steps, offersMore }: Past, { from, to }: Step, name: string): number {
  if (steps.at(-1)?.to !== from || !steps.some((step) => step.from === to)) return AVOID.none;
  const lastGiven = steps.map((step) => step.from === from && step.given === name).lastIndexOf(true);
  if (lastGiven < 0 && offersMore) return AVOID.unlessBetter;
  return AVOID.wayBack + (lastGiven + 1) / steps.length;
}
