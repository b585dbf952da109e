import { checkOptions, expectThat } from '../common/checks';
import type { Prompt } from '../flow/index';
import type { Reader, World } from '../index';
import { checkSamples, promptsForBots } from './answers';

/** An answer that has yet to be given. Give it with `answer(source, prompt, ...picks)`. */
export interface Decision {
  readonly prompt: Prompt;
  readonly picks: readonly unknown[];
}

/** The options of `bot.decide`. */
export interface DecideOptions {
  /** Stops the thinking. The promise is then rejected with the signal's reason. */
  readonly signal?: AbortSignal;
  /** A seed for this one decision, which is combined with the bot's own. */
  readonly seed?: string | number;
}

/** A player that is a program. You can write your own. */
export interface Bot {
  /** Decides on an answer to one of a player's prompts, or gives `undefined` if none is open. It changes nothing. */
  decide(source: Reader, player: string, options?: DecideOptions): Promise<Decision | undefined>;
  /** `true` for a search bot with neither `imagine` nor `seesAll: true`. It may use secrets by accident. */
  readonly mayCheat?: boolean;
}

export function checkSeed(seed: unknown): void {
  const valid = seed === undefined || typeof seed === 'string' || Number.isFinite(seed);
  expectThat(valid, 'A seed', 'a string or a number', seed);
}

export function checkCount(what: string, count: unknown): void {
  expectThat(Number.isSafeInteger(count) && (count as number) >= 1, what, 'a whole number from 1 up', count);
}

export function checkFunction(what: string, given: unknown): void {
  expectThat(typeof given === 'function', what, 'a function', given);
}

export function checkSignal(signal: AbortSignal | undefined): void {
  const valid = signal === undefined || typeof signal?.throwIfAborted === 'function';
  expectThat(valid, 'signal', 'an AbortSignal', signal);
  signal?.throwIfAborted();
}

/** Checks the arguments of `decide`, and gives the prompts to decide on. */
export function promptsToDecide(source: Reader, player: string, options: DecideOptions): Prompt[] {
  expectThat(typeof player === 'string', 'The player of a bot', 'a name', player);
  checkOptions('decide', options, 'signal, seed');
  checkSeed(options.seed);
  checkSignal(options.signal);
  const open = promptsForBots(source, player);
  if (open.length === 0) checkSamples(source, player);
  return open;
}

export function isWorld(source: unknown): source is World {
  const { simulate, onCommit } = (source ?? {}) as Partial<World>;
  return typeof simulate === 'function' && typeof onCommit === 'function';
}
