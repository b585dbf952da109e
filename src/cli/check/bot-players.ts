import { setTimeout as sleep } from 'node:timers/promises';
import type { Bot } from '../../bots/bot';
import { Rng } from '../../bots/rng';
import { messageOf } from '../../common/errors';
import { Answer } from '../../flow/state';
import { Tick, fork, system } from '../../index';
import { setGameOf } from '../../internal';
import type { AnswerMove } from '../../testing/answer-move';
import { askBot } from '../../testing/ask-bot';
import type { HostedMatch } from '../../testing/hosted/hosted-match';
import { withOutside } from '../../testing/outside';
import type { Warning } from './report';

// Bots are paced by their work and not by the time, so that a seed gives the same games on every machine. One unit of
// work is one answer or frame that a bot tries, or one look at the clock. To the bot, each takes a millisecond.

/** The work that each game of a run allows each bot. A bot sits out the games that follow a costly one. */
const WORK_PER_GAME = 600;

/** The most work of a bot in one game. Random players then finish it. */
const MAX_WORK = 30_000;

/** The real milliseconds after which a bot that gives no answer is given up. */
const PATIENCE = 30_000;

/** Asks the bots of a rules file for moves, as far as the run can afford them. */
export class BotPlayers {
  /** By the name of each bot that failed. It plays no more. */
  readonly #problems = new Map<string, string>();
  /** The work that each bot has done in earlier games, and in this one. */
  readonly #spent = new Map<string, number>();
  readonly #spending = new Map<string, number>();
  #games = 0;

  constructor(private readonly bots: Readonly<Record<string, Bot>>) {}

  /** Those that may take a seat now. */
  get names(): string[] {
    const isAffordable = (name: string): boolean =>
      (this.#spent.get(name) ?? 0) <= this.#games * WORK_PER_GAME;
    return Object.keys(this.bots).filter((name) => isAffordable(name) && !this.#problems.has(name));
  }

  /** A game that only bots could end is free, or the games after it would not end. */
  endGame(isFree: boolean): void {
    this.#games++;
    if (!isFree)
      for (const [name, work] of this.#spending) this.#spent.set(name, (this.#spent.get(name) ?? 0) + work);
    this.#spending.clear();
  }

  /** There is no move if the bot fails, or has used up this game's work. */
  async ask(name: string, match: HostedMatch, player: string, seed: number): Promise<AnswerMove | undefined> {
    let work = this.#spending.get(name) ?? 0;
    if (work >= MAX_WORK || this.#problems.has(name)) return undefined;
    const isFirst = work === 0;
    const stop = new AbortController();
    const { signal } = stop;
    const now = (): number => {
      if (++work === MAX_WORK) stop.abort();
      return work;
    };
    const world = fork(match.live.world);
    world.addSystem(system({ name: 'knockon/count work', on: [Answer, Tick], run: () => void now() }));
    setGameOf(world, match);
    const silence = sleep(PATIENCE, undefined, { signal }).then(() => {
      throw new Error(`It gave no answer in ${PATIENCE / 1000} seconds.`);
    });
    try {
      return await withOutside({ now, random: new Rng(seed) }, () =>
        Promise.race([askBot(this.bots[name], world, player, { seed, signal }), silence]),
      );
    } catch (error) {
      if (!signal.aborted) this.#problems.set(name, `failed: ${messageOf(error)}`);
      else if (isFirst)
        this.#problems.set(name, 'thinks too long for this check. Export one with fewer iterations too.');
      return undefined;
    } finally {
      stop.abort();
      this.#spending.set(name, work);
    }
  }

  warnings(): Warning[] {
    return [...this.#problems].map(([name, problem]) => ({
      kind: 'bot-failed',
      message: `Random players took the place of the bot "${name}", which ${problem}`,
      names: [name],
    }));
  }
}
