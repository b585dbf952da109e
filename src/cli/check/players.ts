import { promptsForBots } from '../../bots/answers';
import type { Rng } from '../../bots/rng';
import { type Prompt, prompts } from '../../flow/prompts';
import { toMove } from '../../testing/answer-move';
import type { CheckedMatch } from '../../testing/hosted/checked-match';
import type { MatchMove } from '../../testing/hosted/moves';
import { answerFor, drawMove } from '../../testing/prompt-moves';
import type { BotPlayers } from './bot-players';

/** Each game takes one of these as its share of waits, one for commands and one for undos. Most games must be played out. */
const SHARES = [0, 0, 0.02, 0.15];

/** Bots take every seat of a game that random players have not ended in this many moves. */
const BOTS_AFTER = 300;

/** After so many refused moves in a row, a move is looked for. If the host refuses those too, the game is given up. */
const RANDOM_TRIES = 5;
const MAX_TRIES = 10;

/** Decides the moves of one game. */
export class Players {
  /** Whether bots have had to take over. */
  needsBots = false;
  /** Whether a bot decided the last move. */
  isByBot = false;
  readonly #shares: Readonly<Record<'wait' | 'command' | 'undo' | 'reload', number>>;
  /** The name of the bot in each seat that has one. */
  readonly #seats = new Map<string, string>();

  constructor(
    private readonly match: CheckedMatch,
    private readonly names: readonly string[],
    private readonly bots: BotPlayers,
    private readonly rng: Rng,
  ) {
    const [wait, command, undo] = [0, 1, 2].map(() => rng.pick(SHARES));
    this.#shares = { wait, command, undo, reload: rng.pick([0, 0.01, 0.1]) };
    if (rng.chance(0.5)) this.#seatBots(rng.pick([0.5, 1]));
  }

  /** The next move, after so many were refused. There is none if nothing more can be found. */
  async next(refused: number): Promise<MatchMove | undefined> {
    const { match, rng } = this;
    const { live, nextWait } = match.first;
    this.isByBot = false;
    if (!this.needsBots && match.moves.length >= BOTS_AFTER) {
      this.needsBots = true;
      this.#seatBots(1);
    }
    // A timer that repeats many times a second would otherwise use up the moves.
    const wait = nextWait === undefined ? undefined : { wait: Math.max(nextWait, rng.pick([0, 1])) };
    if (refused >= MAX_TRIES) return wait;
    if (refused < RANDOM_TRIES) {
      const open = promptsForBots(live.world);
      const move =
        this.#interruption(wait) ??
        (open.length > 0 ? await this.#answer(open, refused === 0) : match.possible.drawCommand(rng));
      if (move) return move;
    }
    const found = await match.findMove();
    return typeof found === 'object' ? found : wait;
  }

  #seatBots(share: number): void {
    const { bots, rng } = this;
    if (bots.names.length === 0) return;
    for (const player of this.names) if (rng.chance(share)) this.#seats.set(player, rng.pick(bots.names));
  }

  #interruption(wait: MatchMove | undefined): MatchMove | undefined {
    const { match, rng } = this;
    const shares = this.#shares;
    // Most flows and rules have shown what they lose in a load after a few.
    if (rng.chance(shares.reload / (1 + match.moves.length / 20))) return { reload: true };
    if (this.needsBots && this.#seats.size > 0) return undefined;
    const isAsked = prompts(match.first.live.world).length > 0;
    // With no prompt, commands are the game, and a chat line that is always accepted must not keep time from passing.
    if (wait && rng.chance(isAsked ? shares.wait : shares.wait + 0.05)) return wait;
    const by = this.names.find((player) => match.canUndo(player));
    if (by !== undefined && rng.chance(shares.undo)) return { by, undo: true };
    return isAsked && rng.chance(shares.command) ? match.possible.drawCommand(rng) : undefined;
  }

  async #answer(open: readonly Prompt[], mayAskBot: boolean): Promise<MatchMove> {
    const { first } = this.match;
    const answer = answerFor(open, drawMove(this.rng));
    const { by } = answer.prompt;
    const bot = mayAskBot ? this.#seats.get(by) : undefined;
    const decided = bot === undefined ? undefined : await this.bots.ask(bot, first, by, this.rng.word());
    this.isByBot = decided !== undefined;
    return decided ?? toMove(first.live.world, answer);
  }
}
