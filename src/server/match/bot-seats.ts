import type { Bot } from '../../bots/bot';
import { checkArgument } from '../../common/checks';
import type { Prompt } from '../../flow/prompts';
import { KnockonError, type World, equalValues, fork } from '../../index';
import { setGameOf } from '../../internal';
import { hostingOf } from '../game/flows';
import type { Game } from '../game/game';
import { Delay } from '../time/delay';
import { nextTurn } from '../time/timeouts';
import type { HostContext } from '../host/context';
import type { Match } from './match';
import { type MoveOutcome, NO_MOVE, type Perform } from './move';

export function checkBots(game: Game<never>, given: Readonly<Record<string, Bot>> = {}): Map<string, Bot> {
  checkArgument(
    typeof given === 'object' && given !== null,
    'The bots of a host must be an object, such as { easy: randomBot() }.',
  );
  const bots = new Map(Object.entries(given));
  checkArgument(bots.size === 0 || game.flows, `Bots answer prompts, and ${game.name} has no flows.`);
  for (const [name, bot] of bots) {
    checkArgument(
      typeof bot?.decide === 'function',
      `The bot "${name}" must have a method decide. See knockon/bots.`,
    );
    checkArgument(
      !bot.mayCheat,
      `The bot "${name}" would see every secret. Give it imagine, or seesAll: true.`,
    );
  }
  return bots;
}

const CLOSED_PROMPT = { ok: false, reason: 'knockon:closed-prompt' } as const;

/** One decision of a bot. */
interface Turn {
  readonly player: string;
  readonly name: string;
  readonly asked: readonly Prompt[];
  readonly controller: AbortController;
}

/** The bots of one match. They think outside its queue, on a copy of its world, so nothing waits for them. */
export class BotSeats {
  readonly #turns = new Map<string, Turn>();
  #retryAt: number | undefined;

  constructor(
    private readonly context: HostContext,
    private readonly id: string,
    private readonly perform: Perform,
  ) {}

  get isBusy(): boolean {
    return this.#turns.size > 0;
  }

  /** When to ask again a bot that has failed on the prompts that it still has. */
  get retryAt(): number | undefined {
    return this.#retryAt;
  }

  /** Starts the bots that have a prompt, and stops those whose prompts have closed or whose seat has gone. */
  update(match: Match): void {
    for (const turn of this.#turns.values()) {
      const isAsked = promptsOf(match, turn).some((open) => turn.asked.some(({ id }) => id === open.id));
      if (!isAsked) turn.controller.abort();
    }
    this.#retryAt = undefined;
    if (match.timers.blockedBy() !== undefined) return;
    for (const [player, name] of match.bots) {
      const asked = this.#turns.has(player) ? [] : match.promptsOf(player);
      if (asked.length === 0) continue;
      const job = jobOf(player, name);
      const isRepeat = isSame(asked, this.context.failures.last(this.id, job)?.input as Prompt[] | undefined);
      const retryAt = isRepeat ? this.context.failures.retryAt(this.id, job) : undefined;
      if (retryAt !== undefined) this.#retryAt = Math.min(retryAt, this.#retryAt ?? Infinity);
      else void this.#run(match, { player, name, asked, controller: new AbortController() });
    }
  }

  abort(): void {
    for (const { controller } of this.#turns.values()) controller.abort();
  }

  async #run(match: Match, turn: Turn): Promise<void> {
    const { player, name, asked } = turn;
    this.#turns.set(player, turn);
    const { clock, botDelay } = this.context;
    const delay =
      botDelay > 0
        ? new Delay(clock, match.timers.lastFrameAt + botDelay, turn.controller.signal)
        : undefined;
    try {
      const world = fork(match.world);
      const answer = await this.#decide(world, turn);
      if (answer && delay) await delay.passed;
      if (answer) await this.#give(answer, world, turn);
    } catch (cause) {
      const message = `The bot "${name}" could not move for ${player} in match "${this.id}". See \`cause\`.`;
      const error = new KnockonError('server/bot-failed', message, { cause });
      this.context.failures.add(this.id, jobOf(player, name), error, asked);
      this.context.report(error, this.id);
    }
    this.#turns.delete(player);
    await this.perform(NO_MOVE);
    delay?.end();
  }

  /** Gives the payload of the bot's answer, or `undefined` if it was stopped. */
  async #decide(world: World, { player, name, controller: { signal } }: Turn): Promise<object | undefined> {
    const bot = this.context.bots.get(name);
    checkArgument(bot, `This host has no bot "${name}". Add it to the bots of createHost.`);
    setGameOf(world, this);
    // Otherwise two quick bots could play a whole match without letting any input in.
    await nextTurn();
    if (signal.aborted) return undefined;
    // A bot of the user's own may ignore the signal. One that heeds it throws, which comes too late to count.
    const aborted = new Promise<undefined>((resolve) =>
      signal.addEventListener('abort', () => resolve(undefined)),
    );
    const decision = await Promise.race([aborted, bot.decide(world, player, { signal })]);
    if (signal.aborted) return undefined;
    checkArgument(decision?.prompt, 'It gave no answer. Return { prompt, picks } from decide.');
    return { player, prompt: decision.prompt.id, picks: decision.picks };
  }

  /** Plays the answer, and throws if it fails by the bot's fault. `copy` is the world in which the bot decided. */
  async #give(answer: object, copy: World, turn: Turn): Promise<void> {
    const { Answer, unlessDeadEnd } = hostingOf(this.context.worlds.game)!;
    let latest!: Match;
    const outcome = await this.perform((match) => {
      latest = match;
      // After an undo, another prompt may have the id of the one that was answered.
      if (turn.controller.signal.aborted || promptsOf(match, turn).length === 0) return CLOSED_PROMPT;
      return (now) =>
        unlessDeadEnd(() => match.send(Answer, answer, now)) ?? this.#giveFirstAnswer(match, turn, now);
    });
    if (outcome?.ok !== false || outcome === CLOSED_PROMPT) return;
    if ('error' in outcome) {
      // The store and the timers fail by no fault of the bot's.
      if (outcome.isReported) return;
      throw outcome.error;
    }
    // If the match moved on while it thought, the bot is not at fault, and is asked again.
    if (!isSame(turn.asked, promptsOf(latest, turn))) return;
    if (latest.world.frame !== copy.frame && unlessDeadEnd(() => copy.send(Answer, answer as never))?.ok)
      return;
    throw new KnockonError('rejected', `Its answer was rejected: ${outcome.reason}.`, { cause: outcome });
  }

  /** A secret or a roll can hide a dead end from a bot, so asking it again could give the same answer for ever. */
  #giveFirstAnswer(match: Match, { player }: Turn, now: number): MoveOutcome {
    const { Answer, answersToTry, unlessDeadEnd } = hostingOf(this.context.worlds.game)!;
    for (const prompt of match.promptsOf(player)) {
      for (const picks of answersToTry(prompt)) {
        const outcome = unlessDeadEnd(() => match.send(Answer, { player, prompt: prompt.id, picks }, now));
        // A rejected answer changes the match too, if its frame changes the offer.
        if (outcome && match.hasChanges) return outcome;
      }
    }
    return { ok: false, reason: 'it leads to a choose with no options, and no other answer is accepted' };
  }
}

const jobOf = (player: string, name: string): string => `bot ${name} for ${player}`;

/** The prompts of a bot's seat, for as long as that bot has it. */
function promptsOf(match: Match, { player, name }: Turn): Prompt[] {
  return match.bots.some(([seat, bot]) => seat === player && bot === name) ? match.promptsOf(player) : [];
}

function isSame(prompts: readonly Prompt[], others: readonly Prompt[] = []): boolean {
  const partsOf = ({ id, options, min, max }: Prompt): unknown => [id, options, min, max];
  return prompts.length === others.length && equalValues(prompts.map(partsOf), others.map(partsOf));
}
