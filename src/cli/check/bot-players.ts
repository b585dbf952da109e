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

/** The work that each game of a run pays for. Bots sit out the games that follow a costly one. */
const WORK_PER_GAME = 600;

/** The most work in one game. Random players then finish it. */
const MAX_WORK = 30_000;

/** The real milliseconds after which a bot that gives no answer is given up. */
const PATIENCE = 30_000;

/** Asks the bots of a rules file for moves, as far as the run can afford them. */
export class BotPlayers {
  /** By the name of each bot that failed. It plays no more. */
  readonly #problems = new Map<string, string>();
  #credit = 0;
  #work = 0;

  constructor(private readonly bots: Readonly<Record<string, Bot>>) {}

  get names(): string[] {
    return Object.keys(this.bots).filter((name) => !this.#problems.has(name));
  }

  get areAffordable(): boolean {
    return this.#credit >= 0;
  }

  /** A game that only bots could end is free, or the games after it would not end. */
  endGame(isFree: boolean): void {
    this.#credit += WORK_PER_GAME - (isFree ? 0 : this.#work);
    this.#work = 0;
  }

  /** There is no move if the bot fails, or has used up this game's work. */
  async ask(name: string, match: HostedMatch, player: string, seed: number): Promise<AnswerMove | undefined> {
    if (this.#work >= MAX_WORK || this.#problems.has(name)) return undefined;
    const isFirst = this.#work === 0;
    const stop = new AbortController();
    const { signal } = stop;
    const now = (): number => {
      if (++this.#work === MAX_WORK) stop.abort();
      return this.#work;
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
