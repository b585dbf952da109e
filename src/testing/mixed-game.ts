import { messageOf } from '../common/errors';
import { KnockonError, type World } from '../index';
import { createWorld } from '../server/game/create-world';
import { type AnswerMove, toAnswer } from './answer-move';
import type { AnyOptions } from './fuzz-options';
import type { DescribedGame } from './play-game';
import { type Call, type PromptMove, answerCall, callFor } from './prompt-moves';
import { toCode } from '../common/to-code';

/** One of the user's commands, the numbers of a random move, or an answer that was decided. */
export type MixedMove = { readonly command: unknown } | { readonly numbers: PromptMove } | AnswerMove;

/** A game in which the fuzzer plays the prompts, and any commands among them. */
export interface MixedGame extends DescribedGame<MixedMove> {
  isOver(world: World): boolean;
}

/** The code that makes the world of one game. */
export function setupCode({ game, players, options }: AnyOptions, seed: number): string {
  if (game === undefined) return `setup(${seed})`;
  return `createWorld(game, ${toCode({ players, ...(options !== undefined && { options }), seed })})`;
}

export function mixedGame(given: AnyOptions, show: (value: unknown) => string): MixedGame {
  const { game, players = [], options, invariants } = given;
  const isOver = (world: World): boolean => game?.result?.(world) !== undefined;

  function setup(seed: number): World {
    if (game === undefined) return given.setup!(seed);
    try {
      return createWorld(game, { players, options, seed });
    } catch (cause) {
      const message = `The setup threw: ${messageOf(cause)}\n\nIt shows in ${setupCode(given, seed)}.`;
      throw new KnockonError('testing/failed', message, { cause });
    }
  }

  function callOf(world: World, move: MixedMove): Call | undefined {
    // A host takes no move after the end.
    if (isOver(world)) return undefined;
    if ('command' in move)
      return {
        make: () => given.play!(world, move.command),
        code: () => `play(world, ${show(move.command)});`,
      };
    if ('numbers' in move) return callFor(world, move.numbers);
    const answer = toAnswer(world, move);
    return answer && answerCall(world, answer);
  }

  return {
    setup,
    invariants,
    isOver,
    play(world, move) {
      const outcome = callOf(world, move)?.make();
      // An error in `result` is one of the move that led to it.
      isOver(world);
      return outcome;
    },
    describe: (world, move) =>
      callOf(world, move)?.code(show) ?? ('by' in move ? '' : '// Nothing is left to do.'),
  };
}
