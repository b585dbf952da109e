import { gameOf } from '../common/game-identity';
import { getOrCreate } from '../common/get-or-create';
import type { Prompt } from '../flow/index';
import type { World } from '../index';
import { type Picks, keyOf, keyOfPicks } from './answers';
import type { Decision } from './bot';
import { AVOID } from './findings';

// The positions that a player has just left. A world does not hold its past, so bots remember them.

/** The most steps to remember. */
const MAX_STEPS = 1000;

/** An answer that leads straight to the same player's next prompt, with no roll. It has the digests of both positions. */
export interface Step {
  readonly from: string;
  readonly to: string;
}

interface Entry extends Step {
  /** The id of the newest prompt. Ids rise, so it tells which entries an undo has taken back. */
  readonly prompt: number;
  readonly given: string;
  readonly offered: readonly string[];
}

/** What a search needs of a trail. It is plain data, so it can go to another thread. */
export interface Past {
  /** Each step begins where the one before it ended. */
  readonly steps: readonly (Step & Pick<Entry, 'given'>)[];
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
const entriesByGame = new WeakMap<object, Map<string, readonly Entry[]>>();

/** The steps by which a player came to the present decision. */
export class Trail {
  readonly #byPlayer: Map<string, readonly Entry[]>;
  readonly #entries: readonly Entry[];
  readonly #prompt: number;

  constructor(
    world: World,
    private readonly open: readonly Prompt[],
  ) {
    this.#byPlayer = getOrCreate(entriesByGame, gameOf(world), () => new Map());
    this.#prompt = open[open.length - 1].id;
    this.#entries = this.#byPlayer.get(open[0].by)?.filter(({ prompt }) => prompt < this.#prompt) ?? [];
  }

  past(): Past {
    const entries = this.#entries;
    if (entries.length === 0) return { steps: [], offersMore: false };
    const known = new Set([...namesOfAnswers(this.open), ...entries.map(({ given }) => given)]);
    return {
      steps: entries.map(({ from, to, given }) => ({ from, to, given })),
      offersMore: entries.some(({ offered }) => offered.some((name) => !known.has(name))),
    };
  }

  /** Remembers a decision that is a step. If the game has gone another way since the last one, a new trail begins. */
  add(step: Step, { prompt, picks }: Decision): void {
    const earlier = this.#entries.at(-1)?.to === step.from ? this.#entries.slice(1 - MAX_STEPS) : [];
    // Each name is kept only once, so a long trail does not hold many copies of a long list.
    const known = new Set(earlier.flatMap(({ offered }) => offered));
    const offered = namesOfAnswers(this.open).filter((name) => !known.has(name));
    const entry = { ...step, prompt: this.#prompt, given: nameOfAnswer(prompt, picks), offered };
    this.#byPlayer.set(prompt.by, [...earlier, entry]);
  }
}

/** How strongly to avoid a step, because it goes back to a position that the player has just left. */
export function avoidStep({ steps, offersMore }: Past, { from, to }: Step, name: string): number {
  if (steps.at(-1)?.to !== from || !steps.some((step) => step.from === to)) return AVOID.none;
  const lastGiven = steps.map((step) => step.from === from && step.given === name).lastIndexOf(true);
  if (lastGiven < 0 && offersMore) return AVOID.unlessBetter;
  return AVOID.wayBack + (lastGiven + 1) / steps.length;
}
