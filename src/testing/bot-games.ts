import { promptsForBots } from '../bots/answers';
import type { Bot } from '../bots/bot';
import type { Rng } from '../bots/rng';
import { messageOf } from '../common/errors';
import { getOrCreate } from '../common/get-or-create';
import { KnockonError, type World } from '../index';
import { toMove } from './answer-move';
import { askBot } from './ask-bot';
import type { MixedGame, MixedMove } from './mixed-game';
import { callFor, drawMove } from './prompt-moves';

/** Each game takes one of these as its share of random moves, and one as its share of commands. */
const SHARES = [0, 0.05, 0.3];

/** Has bots play games for the fuzzer, which then checks the moves with no bots. */
export class BotGames {
  /** The first error of a bot. Random moves take its place, since they may find the cause in the rules. */
  error: KnockonError | undefined;

  constructor(
    private readonly game: MixedGame,
    private readonly bots: Readonly<Record<string, Bot>>,
    private readonly drawCommand: (() => unknown) | undefined,
    private readonly rng: Rng,
  ) {}

  /** The moves of one game, up to its end or to the first that throws. */
  async play(seed: number, maxMoves: number): Promise<MixedMove[]> {
    const { game, drawCommand, rng } = this;
    const world = game.setup(seed);
    const [randomShare, commandShare] = [rng.pick(SHARES), rng.pick(SHARES)];
    const names = Object.keys(this.bots);
    const seats = new Map<string, string>();
    const moves: MixedMove[] = [];
    while (moves.length < maxMoves && !game.isOver(world)) {
      const numbers = drawMove(rng);
      const call = callFor(world, numbers);
      let move: MixedMove | undefined;
      if (drawCommand && (call === undefined || rng.chance(commandShare))) move = { command: drawCommand() };
      else if (call === undefined) break;
      else if (names.length > 0 && !rng.chance(randomShare))
        move = await this.#ask(world, (player) => getOrCreate(seats, player, () => rng.pick(names)));
      moves.push((move ??= call?.answer ? toMove(world, call.answer) : { numbers }));
      try {
        game.play(world, move);
      } catch {
        break;
      }
    }
    return moves;
  }

  async #ask(world: World, botOf: (player: string) => string): Promise<MixedMove | undefined> {
    const open = promptsForBots(world);
    if (open.length === 0) return undefined;
    const { by } = this.rng.pick(open);
    const name = botOf(by);
    try {
      return await askBot(this.bots[name], world, by, { seed: this.rng.word() });
    } catch (cause) {
      const message = `The bot "${name}" could not move for ${by}: ${messageOf(cause)}`;
      this.error ??= new KnockonError('testing/failed', message, { cause });
      return undefined;
    }
  }
}
