import type * as FastCheck from 'fast-check';
import { checkArgument, checkOptions } from '../common/checks';
import { KnockonError, type Trace, formatValue } from '../index';
import { type DescribedGame, type Failure, type Game, playGame } from './play-game';
import { type PromptMove, callFor } from './prompt-moves';

// The public types describe fast-check by shape, so that they compile where it is not installed.

/** The options of `fuzz`. `C` is the type of a command. */
export interface FuzzOptions<C> extends Game<NoInfer<C>> {
  /** A fast-check arbitrary for one command. Join several with `fc.oneof`. Plain data prints best. */
  readonly command: { generate(...args: never[]): { readonly value: C } };
  /** How many games to play. The default is 100. */
  readonly games?: number;
  /** The most commands in one game. The default is 50. */
  readonly maxCommands?: number;
  /** Chooses the games. The default is 0, so every run plays the same ones. */
  readonly seed?: number;
}

/** How the calls of a `fuzz` that found nothing went. If nearly all were rejected, it tested little. */
export interface FuzzReport {
  readonly accepted: number;
  readonly rejected: number;
}

type FastCheckModule = Readonly<Record<'array' | 'check' | 'nat' | 'property' | 'stringify', unknown>>;

type PromptOptions = Omit<FuzzOptions<never>, 'command' | 'play'> & {
  readonly command?: never;
  readonly play?: never;
};

interface Counterexample<C> {
  readonly seed: number;
  readonly commands: readonly C[];
  readonly failure: Failure;
}

/** Up to this many commands, every pair of them is tried for removal. */
const PAIRS_UP_TO = 16;

const playsPrompts = (options: { command?: unknown; play?: unknown }): options is PromptOptions =>
  options?.command === undefined && options?.play === undefined;

function checkArguments<C>(fc: { check?: unknown }, options: FuzzOptions<C>): void {
  checkArgument(typeof fc?.check === 'function', "fuzz takes fast-check first: import fc from 'fast-check'.");
  const usesPrompts: boolean = playsPrompts(options);
  checkOptions('fuzz', options ?? {}, 'setup, command, play, invariants, games, maxCommands, seed');
  checkArgument(
    usesPrompts || typeof options.command?.generate === 'function',
    'The command of fuzz must be a fast-check arbitrary.',
  );
  for (const key of usesPrompts ? (['setup'] as const) : (['setup', 'play'] as const)) {
    checkArgument(typeof options?.[key] === 'function', `The ${key} of fuzz must be a function.`);
  }
  const invariants = options.invariants ?? {};
  checkArgument(
    typeof invariants === 'object' &&
      !(invariants instanceof Map) &&
      Object.values(invariants).every((holds) => typeof holds === 'function'),
    "The invariants of fuzz must be functions by name: { 'what holds': (world) => … }.",
  );
  for (const key of ['games', 'maxCommands'] as const) {
    const count = options[key] ?? 1;
    checkArgument(
      Number.isSafeInteger(count) && count >= 1,
      `The ${key} of fuzz must be a whole number from 1 up.`,
    );
  }
}

/** The lists that lack one command, then those that lack two. */
function* shorterLists<C>(commands: readonly C[]): Generator<C[]> {
  for (let one = 0; one < commands.length; one++) yield commands.filter((_, at) => at !== one);
  if (commands.length > PAIRS_UP_TO) return;
  for (let one = 0; one < commands.length; one++) {
    for (let two = 0; two < one; two++) yield commands.filter((_, at) => at !== one && at !== two);
  }
}

/** fast-check stops at commands that can go only together, such as a step out and a step back. */
function shorten<C>(game: Game<C>, found: Counterexample<C>): Counterexample<C> {
  for (const commands of shorterLists(found.commands)) {
    const failure = playGame(game, found.seed, commands);
    if (failure) return shorten(game, { seed: found.seed, commands, failure });
  }
  return found;
}

function explain<C>(
  { seed, commands, failure }: Counterexample<C>,
  show: (value: unknown) => string,
): KnockonError {
  const played = commands.slice(0, failure.after);
  const list = played
    .map((command, at) => `\n  ${at + 1}. ${failure.described?.[at] ?? show(command)}`)
    .join('');
  const way =
    played.length > 0 ? `Play these after setup(${seed}):${list}` : `It shows after setup(${seed}).`;
  return new KnockonError('testing/failed', `${failure.summary}\n\n${way}${failure.traces}`, {
    cause: failure.cause,
  });
}

/**
 * Plays random games of flows: it answers their prompts, and lets time pass. It throws if a move throws, an
 * invariant breaks, or a replay or a save made midway goes differently. The message has the moves as code.
 *
 * @example
 * fuzz(fc, { setup: (seed) => startGame({ seed }) });
 */
export function fuzz(fc: FastCheckModule, options: PromptOptions): FuzzReport;
/**
 * Plays random games. It throws if a command throws, an invariant breaks, or a replay or a save made midway
 * goes differently; the message has the shortest list of commands that it could find, and the trace.
 * Pass it fast-check, which this module never loads by itself.
 *
 * @example
 * fuzz(fc, {
 *   setup: (seed) => createGame({ seed }),
 *   command: fc.integer({ min: 1, max: 9 }),
 *   play: (world, amount) => world.send(Bet, { amount }),
 *   invariants: { 'the purse is never overdrawn': (world) => world.resource(Purse) >= 0 },
 * });
 */
export function fuzz<C>(fc: FastCheckModule, options: FuzzOptions<C>): FuzzReport;
export function fuzz<C>(fc: FastCheckModule, options: FuzzOptions<C> | PromptOptions): FuzzReport {
  checkArguments(fc, options as FuzzOptions<C>);
  const { array, nat, stringify } = fc as typeof FastCheck;
  // formatValue reads best, but a value that it has shortened could not be played again.
  const show = (value: unknown): string =>
    formatValue(value).includes('…') ? stringify(value) : formatValue(value);
  if (!playsPrompts(options)) {
    const advice = 'Have play call the world that it is given, with commands that are sometimes legal.';
    return search(fc, options, show, advice);
  }
  const game: FuzzOptions<PromptMove> & DescribedGame<PromptMove> = {
    ...options,
    command: array(nat(), { minLength: 3, maxLength: 3 }),
    play: (world, move) => callFor(world, move)?.make(),
    describe: (world, move) => callFor(world, move)?.code(show) ?? '// Nothing is left to do.',
  };
  return search(fc, game, show, 'Have setup start a flow, or give fuzz a command and a play.');
}

function search<C>(
  fc: FastCheckModule,
  options: FuzzOptions<C>,
  show: (value: unknown) => string,
  advice: string,
): FuzzReport {
  const { array, check, nat, property } = fc as typeof FastCheck;
  const { command, games = 100, maxCommands = 50, seed = 0 } = options;
  const report = { accepted: 0, rejected: 0 };
  const tally = ({ calls }: Trace): void => {
    for (const { outcome, simulated } of calls)
      if (!simulated) report[outcome?.ok ? 'accepted' : 'rejected']++;
  };

  // The failure is kept as it was seen: a rule that uses Math.random may not fail the same way again.
  let found: Counterexample<C> | undefined;
  const lists = array(command as FastCheck.Arbitrary<C>, {
    minLength: 1,
    maxLength: maxCommands,
    size: 'max',
  });
  const holds = property(lists, nat(), (commands, seed) => {
    const failure = playGame(options, seed, commands, tally);
    if (failure) found = { seed, commands, failure };
    return !failure;
  });
  const result = check(holds, { numRuns: games, seed });

  if (found) throw explain(shorten(options, found), show);
  if (result.failed) throw result.errorInstance ?? new KnockonError('testing/failed', 'fast-check gave up.');
  if (report.accepted > 0) return report;
  throw new KnockonError(
    'testing/nothing-played',
    `No call was accepted (${report.rejected} were rejected), so the rules went untested. ${advice}`,
  );
}
