import { promptsForBots } from '../bots/answers';
import type { Bot } from '../bots/bot';
import { checkArgument } from '../common/checks';
import { answersToTry } from '../flow/picks';
import { answer } from '../flow/prompts';
import type { World } from '../index';
import { type AnswerMove, toMove } from './answer-move';

/** A bot tries answers before it gives one, so an error in the rules reaches it first. This finds that answer. */
function answerThatThrows(world: World, player: string): AnswerMove | undefined {
  for (const prompt of promptsForBots(world, player)) {
    for (const picks of answersToTry(prompt)) {
      try {
        world.simulate(() => answer(world, prompt, ...picks));
      } catch {
        return toMove(world, { prompt, picks });
      }
    }
  }
  return undefined;
}

/** A bot's move for a player who has a prompt. If the bot throws because an answer does, that answer is the move. */
export async function askBot(
  bot: Bot,
  world: World,
  player: string,
  options: { readonly seed: number; readonly signal?: AbortSignal },
): Promise<AnswerMove> {
  try {
    const decision = await bot.decide(world, player, options);
    checkArgument(
      decision?.prompt?.by === player && Array.isArray(decision.picks),
      'It gave no answer. Return { prompt, picks } from decide.',
    );
    return toMove(world, decision);
  } catch (error) {
    const move = options.signal?.aborted ? undefined : answerThatThrows(world, player);
    if (move === undefined) throw error;
    return move;
  }
}
