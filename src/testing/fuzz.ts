import type * as FastCheck from 'fast-check';
import { Rng, combineSeeds } from '../bots/rng';
import { KnockonError, type Trace, formatValue } from '../index';
import { BotGames } from './bot-games';
import {
  type AnyOptions,
  type FastCheckModule,
  type FromGame,
  type FuzzOptions,
  type MixedOptions,
  type PromptOptions,
  type WithBots,
  checkArguments,
} from './fuzz-options';
import { type MixedMove, mixedGame, setupCode } from './mixed-game';
import { type DescribedGame, type Failure, playGame } from './play-game';
import { type Shortening, dropMoves, dropRuns, limited } from './shorten';

/** How the calls of a `fuzz` that found nothing went. If nearly all were rejected, it tested little. */
export interface FuzzReport {
  readonly accepted: number;
  readonly rejected: number;
}

interface Counterexample<M> {
  readonly seed: number;
  readonly moves: readonly M[];
  readonly failure: Failure;
}

/** The most moves that are played to shorten a game of bots, which is far longer than those of fast-check. */
const SHORTENING_MOVES = 20_000;

/** formatValue reads best, but a value that it has shortened could not be played again. */
const showWith =
  ({ stringify }: typeof FastCheck) =>
  (value: unknown): string =>
    formatValue(value).includes('…') ? stringify(value) : formatValue(value);

/** One call of `fuzz`: it checks games, counts their calls, and gives the verdict. */
class Run<M> {
  readonly #report = { accepted: 0, rejected: 0 };

  constructor(
    private readonly fc: typeof FastCheck,
    private readonly options: AnyOptions,
    private readonly game: DescribedGame<M>,
  ) {}

  check(seed: number, moves: readonly M[]): Counterexample<M> | undefined {
    const failure = playGame(this.game, seed, moves, this.#tally);
    return failure && { seed, moves, failure };
  }

  readonly #tally = ({ calls }: Trace): void => {
    for (const { outcome, simulated } of calls)
      if (!simulated) this.#report[outcome?.ok ? 'accepted' : 'rejected']++;
  };

  /** Throws the shortest failure that a search finds. */
  fail(seed: number, search: Shortening<M, Counterexample<M>>): never {
    let step = search.next();
    while (!step.done) step = search.next(this.check(seed, step.value));
    const { moves, failure } = step.value;
    const list = moves
      .slice(0, failure.after)
      .map((move, at) => failure.described?.[at] ?? showWith(this.fc)(move))
      .filter((line) => line !== '')
      .map((line, at) => `\n  ${at + 1}. ${line}`)
      .join('');
    const setup = setupCode(this.options, seed);
    const way = list ? `Play these after ${setup}:${list}` : `It shows after ${setup}.`;
    throw new KnockonError('testing/failed', `${failure.summary}\n\n${way}${failure.traces}`, {
      cause: failure.cause,
    });
  }

  pass(): FuzzReport {
    const report = this.#report;
    if (report.accepted > 0) return report;
    const advice = this.options.command
      ? 'Have play call the world that it is given, with commands that are sometimes legal.'
      : 'Have setup start a flow, or give fuzz a command and a play.';
    throw new KnockonError(
      'testing/nothing-played',
      `No call was accepted (${report.rejected} were rejected), so the rules went untested. ${advice}`,
    );
  }
}

function search<M>(
  fc: typeof FastCheck,
  options: AnyOptions,
  game: DescribedGame<M>,
  move: FastCheck.Arbitrary<M>,
): FuzzReport {
  const { games = 100, maxCommands = 50, seed = 0 } = options;
  const run = new Run(fc, options, game);
  // The failure is kept as it was seen: a rule that uses Math.random may not fail the same way again.
  let found: Counterexample<M> | undefined;
  const lists = fc.array(move, { minLength: 1, maxLength: maxCommands, size: 'max' });
  const holds = fc.property(lists, fc.nat(), (moves, seed) => {
    const failed = run.check(seed, moves);
    found = failed ?? found;
    return !failed;
  });
  const result = fc.check(holds, { numRuns: games, seed });
  if (found) run.fail(found.seed, dropMoves(found));
  if (result.failed) throw result.errorInstance ?? new KnockonError('testing/failed', 'fast-check gave up.');
  return run.pass();
}

async function searchWithBots(fc: typeof FastCheck, options: AnyOptions): Promise<FuzzReport> {
  const { games = 100, maxCommands = 1000, seed = 0 } = options;
  const command = options.command as FastCheck.Arbitrary<unknown> | undefined;
  const game = mixedGame(options, showWith(fc));
  const run = new Run(fc, options, game);
  const rng = new Rng(combineSeeds(seed));
  const drawCommand = command && (() => fc.sample(command, { seed: rng.word(), numRuns: 1 })[0]);
  const players = new BotGames(game, options.bots!, drawCommand, rng);
  for (let number = 0; number < games; number++) {
    const gameSeed = rng.int(0, 999_999);
    const found = run.check(gameSeed, await players.play(gameSeed, maxCommands));
    if (found === undefined) continue;
    const cut = { ...found, moves: found.moves.slice(0, found.failure.after) };
    run.fail(gameSeed, limited(dropRuns<MixedMove, typeof found>(cut), SHORTENING_MOVES));
  }
  if (players.error) throw players.error;
  return run.pass();
}

/**
 * Has bots play games to their end, with some random moves among theirs, and checks those games like any other. Await
 * it. The message of a failure has the moves as code, which needs no bots.
 *
 * @example
 * await fuzz(fc, { game: duel, players: ['ann', 'bob'], bots: { easy }, games: 10 });
 */
export function fuzz<O = undefined, C = never>(
  fc: FastCheckModule,
  options: MixedOptions<C> & WithBots & (FromGame<O> | Pick<FuzzOptions<C>, 'setup'>),
): Promise<FuzzReport>;
/**
 * Plays random games of a `game`, in local worlds, until each has a result. It answers the prompts and lets time pass.
 * With `command` and `play`, it mixes those commands in.
 *
 * @example
 * fuzz(fc, { game: duel, players: ['ann', 'bob'], invariants });
 */
export function fuzz<O, C = never>(
  fc: FastCheckModule,
  options: MixedOptions<C> & FromGame<O> & { readonly bots?: never },
): FuzzReport;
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
export function fuzz(module: FastCheckModule, given: object): FuzzReport | Promise<FuzzReport> {
  const [fc, options] = [module as typeof FastCheck, (given ?? {}) as AnyOptions];
  checkArguments(fc, options);
  if (options.bots) return searchWithBots(fc, options);
  const command = options.command as FastCheck.Arbitrary<unknown> | undefined;
  // With `setup`, the commands are all that is played.
  if (command && !options.game) return search(fc, options, options as FuzzOptions<unknown>, command);
  const prompted = fc.array(fc.nat(), { minLength: 3, maxLength: 3 }).map((numbers) => ({ numbers }));
  const move: FastCheck.Arbitrary<MixedMove> = command
    ? fc.oneof(
        { arbitrary: prompted, weight: 3 },
        { arbitrary: command.map((one) => ({ command: one })), weight: options.game?.flows ? 1 : 20 },
      )
    : prompted;
  return search(fc, options, mixedGame(options, showWith(fc)), move);
}
