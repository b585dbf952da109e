import type { Bot } from '../../bots/bot';
import { checkArgument } from '../../common/checks';
import { unlessDeadEnd } from '../../flow/dead-end';
import type { Prompt } from '../../flow/prompts';
import { type Entity, KnockonError, type Outcome, equalValues, fork } from '../../index';
import { setGameOf } from '../../internal';
import { hostingOf } from '../game/flows';
import type { Game } from '../game/game';
import { nextTurn } from '../time/timeouts';
import type { HostContext } from '../host/context';
import type { LoadedMatch } from './loaded-match';
import type { SentOutcome } from './match-state';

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

/** Runs a function in the match's next turn, and stores what it did. It gives `undefined` if the match has closed. */
type Play = (play: (match: LoadedMatch, now: number) => SentOutcome) => Promise<Outcome<unknown> | undefined>;

/** The bots of one live match. They think outside its queue, on a copy of its world, so nothing waits for them. */
export class BotSeats {
  readonly #thinking = new Map<
    string,
    { readonly name: string; readonly asked: readonly Prompt[]; readonly controller: AbortController }
  >();
  /** The prompts that each bot has failed on. It is not asked the same again. */
  readonly #failed = new Map<string, readonly Prompt[]>();
  #match: LoadedMatch | undefined;

  constructor(
    private readonly context: HostContext,
    private readonly id: string,
    private readonly play: Play,
    private readonly onDone: () => void,
  ) {}

  get busy(): boolean {
    return this.#thinking.size > 0;
  }

  /** Whether a bot has failed on a prompt that is still open. */
  get isStuck(): boolean {
    return [...this.#failed].some(([player, asked]) => isSame(asked, this.#promptsOf(player)));
  }

  /** Starts the bots that have a prompt, and stops those whose prompts have closed or whose seat has gone. */
  update(match: LoadedMatch): void {
    this.#match = match;
    for (const [player, { name, asked, controller }] of this.#thinking) {
      const isAsked = this.#promptsOf(player).some((open) => asked.some(({ id }) => id === open.id));
      if (!isAsked || this.#botOf(player) !== name) controller.abort();
    }
    for (const [player, name] of match.bots) {
      if (this.#thinking.has(player)) continue;
      const asked = this.#promptsOf(player);
      if (asked.length > 0 && !isSame(asked, this.#failed.get(player))) void this.#run(player, name, asked);
    }
  }

  stop(): void {
    for (const { controller } of this.#thinking.values()) controller.abort();
  }

  #botOf(player: string): string | undefined {
    return this.#match!.bots.find(([seat]) => seat === player)?.[1];
  }

  #promptsOf(player: string): Prompt[] {
    if (this.#botOf(player) === undefined) return [];
    return hostingOf(this.context.worlds.game)?.prompts(this.#match!.state.world, player) ?? [];
  }

  async #run(player: string, name: string, asked: readonly Prompt[]): Promise<void> {
    const controller = new AbortController();
    this.#thinking.set(player, { name, asked, controller });
    try {
      await this.#move(player, name, asked, controller.signal);
    } catch (cause) {
      if (!controller.signal.aborted) {
        this.#failed.set(player, asked);
        const message = `The bot "${name}" could not move for ${player} in match "${this.id}". See \`cause\`.`;
        this.context.report(new KnockonError('server/bot-failed', message, { cause }), this.id);
      }
    }
    this.#thinking.delete(player);
    this.onDone();
  }

  async #move(player: string, name: string, asked: readonly Prompt[], signal: AbortSignal): Promise<void> {
    const bot = this.context.bots.get(name);
    checkArgument(bot, `This host has no bot "${name}". Add it to the bots of createHost.`);
    const world = fork(this.#match!.state.world);
    setGameOf(world, this);
    // Otherwise two quick bots could play a whole match without letting any input in.
    await nextTurn();
    signal.throwIfAborted();
    // A bot of the user's own may ignore the signal.
    const aborted = new Promise<undefined>((resolve) =>
      signal.addEventListener('abort', () => resolve(undefined)),
    );
    const decision = await Promise.race([bot.decide(world, player, { signal }), aborted]);
    signal.throwIfAborted();
    checkArgument(decision?.prompt, 'It gave no answer. Return { prompt, picks } from decide.');
    const { Answer } = hostingOf(this.context.worlds.game)!;
    const payload = { player, prompt: decision.prompt.id as Entity, picks: decision.picks };
    const outcome = await this.play((match, now) => {
      this.#match = match;
      const isOpen = this.#botOf(player) === name && this.#promptsOf(player).length > 0;
      if (!isOpen) return { ok: false, reason: 'knockon:closed-prompt' };
      return (
        unlessDeadEnd(() => match.send(Answer, payload, now)) ?? this.#giveFirstAnswer(match, player, now)
      );
    });
    if (outcome?.ok !== false) return;
    // If the match moved on while it thought, the bot is not at fault, and is asked again.
    if (this.#botOf(player) !== name || !isSame(asked, this.#promptsOf(player))) return;
    if (
      this.#match!.state.world.frame !== world.frame &&
      unlessDeadEnd(() => world.send(Answer, payload))?.ok
    )
      return;
    throw new KnockonError('rejected', `Its answer was rejected: ${outcome.reason}.`, { cause: outcome });
  }

  /** A secret or a roll can hide a dead end from a bot, so asking it again could give the same answer for ever. */
  #giveFirstAnswer(match: LoadedMatch, player: string, now: number): SentOutcome {
    const { Answer, answersToTry } = hostingOf(this.context.worlds.game)!;
    for (const prompt of this.#promptsOf(player)) {
      for (const picks of answersToTry(prompt)) {
        const outcome = unlessDeadEnd(() =>
          match.send(Answer, { player, prompt: prompt.id as Entity, picks }, now),
        );
        if (outcome?.ok || outcome?.hasNewOffer) return outcome;
      }
    }
    return { ok: false, reason: 'it leads to a choose with no options, and no other answer is accepted' };
  }
}

function isSame(prompts: readonly Prompt[], others: readonly Prompt[] = []): boolean {
  const partsOf = ({ id, options, min, max }: Prompt): unknown => [id, options, min, max];
  return equalValues(prompts.map(partsOf), others.map(partsOf));
}
