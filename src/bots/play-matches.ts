import { checkArgument, checkOptions, expectThat } from '../common/checks';
import { expectWorld } from '../common/wrong-world';
import type { Prompt } from '../flow/index';
import { KnockonError, type World } from '../index';
import { checkSamples, failNoAnswer, findAnswer, promptsForBots, tryAnswer } from './answers';
import { type Bot, type Decision, checkCount, checkFunction, checkSignal, isWorld } from './bot';
import { MAX_FRAMES, passTime } from './pass-time';
import { Rng } from './rng';
import { type Scores, checkScores, scoreOf } from './scores';
import { Slices } from './slices';

/** The options of `playMatches`. */
export interface MatchesOptions<Name extends string = string> {
  /** Makes a world whose flows have started. It is called with the game's number, from 0: use that as the seed. */
  readonly setup: (game: number) => World | Promise<World>;
  /** One bot for each seat, by a name for the report. They move on by one seat after each game. */
  readonly bots: Readonly<Record<Name, Bot>>;
  /** The seats, by the names that prompts have in `by`. The default is the keys of `bots`. */
  readonly players?: readonly string[];
  /** Gives `undefined` until the game has ended, and then each player's score from 0 to 1. */
  readonly score: (world: World) => Scores | undefined;
  readonly games: number;
  /** A game is given up as unfinished after this many answers. The default is 10,000. */
  readonly maxAnswers?: number;
  /** Is called after each game. */
  readonly onProgress?: (progress: MatchProgress) => void;
  /** Stops the games. The promise is then rejected with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** How far `playMatches` is, and the game that has just ended. */
export interface MatchProgress {
  readonly played: number;
  readonly games: number;
  readonly world: World;
  /** The name of the bot in each seat. */
  readonly seats: Readonly<Record<string, string>>;
  /** It is `undefined` if the game was given up. */
  readonly scores: Scores | undefined;
  readonly answers: number;
}

/** How one seat or one bot did in the games that finished. */
export interface Standing {
  /** The games in which it alone had the highest score. */
  readonly wins: number;
  /** The games in which it shared the highest score. */
  readonly draws: number;
  readonly losses: number;
  /** Its mean score. It is `NaN` if no game finished. */
  readonly score: number;
  /** The 95% confidence interval of that mean. */
  readonly interval: readonly [low: number, high: number];
}

/** The result of `playMatches`. */
export interface MatchReport<Name extends string = string> {
  readonly games: number;
  /** How many were given up. They count in nothing below. */
  readonly unfinished: number;
  readonly bySeat: Readonly<Record<string, Standing>>;
  readonly byBot: Readonly<Record<Name, Standing>>;
  /** The number of answers in a game. Each is `NaN` if no game finished. */
  readonly length: {
    readonly min: number;
    readonly median: number;
    readonly mean: number;
    readonly max: number;
  };
}

/** A bot cannot know that a secret or a roll will make the rules reject its answer, so it may try again. */
const MAX_REJECTIONS = 100;
/** The normal quantile for 95%. */
const Z = 1.96;

type Result = Pick<MatchProgress, 'scores' | 'answers'>;
type Finished = { readonly seats: MatchProgress['seats']; readonly scores: Scores; readonly answers: number };

/** Wilson's interval. It is made for wins and losses, so for scores between those it is a little wide. */
function intervalOf(mean: number, count: number): [number, number] {
  if (count === 0) return [0, 1];
  const pull = (Z * Z) / count;
  const centre = (mean + pull / 2) / (1 + pull);
  const reach = Math.sqrt(pull * mean * (1 - mean) + (pull * pull) / 4) / (1 + pull);
  return [Math.max(0, Math.min(mean, centre - reach)), Math.min(1, Math.max(mean, centre + reach))];
}

function standingOf(games: readonly Finished[], seatIn: (game: Finished) => string): Standing {
  let [wins, draws, total] = [0, 0, 0];
  for (const game of games) {
    const seat = seatIn(game);
    const own = scoreOf(game.scores, seat);
    const others = Object.keys(game.seats).filter((other) => other !== seat);
    // A player who is alone plays against the game, which has the rest of the score.
    const best =
      others.length === 0 ? 1 - own : Math.max(...others.map((other) => scoreOf(game.scores, other)));
    if (own > best) wins++;
    else if (own === best) draws++;
    total += own;
  }
  const score = total / games.length;
  return {
    wins,
    draws,
    losses: games.length - wins - draws,
    score,
    interval: intervalOf(score, games.length),
  };
}

function lengthOf(games: readonly Finished[]): MatchReport['length'] {
  const lengths = games.map(({ answers }) => answers).sort((a, b) => a - b);
  const middle = (lengths.length - 1) / 2;
  return {
    min: lengths.at(0) ?? NaN,
    median: (lengths[Math.floor(middle)] + lengths[Math.ceil(middle)]) / 2,
    mean: lengths.reduce((sum, length) => sum + length, 0) / lengths.length,
    max: lengths.at(-1) ?? NaN,
  };
}

function checkMatches(options: MatchesOptions): void {
  checkOptions('playMatches', options, 'setup, bots, players, score, games, maxAnswers, onProgress, signal');
  const { bots, players, maxAnswers, onProgress } = options;
  checkFunction('setup', options.setup);
  checkFunction('score', options.score);
  if (onProgress !== undefined) checkFunction('onProgress', onProgress);
  checkCount('games', options.games);
  if (maxAnswers !== undefined) checkCount('maxAnswers', maxAnswers);
  const listed = Object.values(bots ?? {});
  expectThat(listed.length > 0, 'bots', 'an object with one bot for each seat', bots);
  for (const [name, bot] of Object.entries(bots))
    expectThat(typeof bot?.decide === 'function', `bots.${name}`, 'a bot, such as randomBot()', bot);
  const areSeats =
    Array.isArray(players) && players.length === listed.length && new Set(players).size === listed.length;
  checkArgument(
    players === undefined || areSeats,
    `players must be ${listed.length} different names, one for each bot. Several seats can have the same bot, under different keys.`,
  );
  checkSignal(options.signal);
}

/** A score under a wrong name would make the game count as a draw. */
function checkSeats(scores: Scores, seated: ReadonlyMap<string, Bot>): Scores {
  const stranger = Object.keys(scores).find((name) => !seated.has(name) && scoreOf(scores, name) > 0);
  if (stranger === undefined) return scores;
  const message = `score names ${stranger}, but the seats are ${[...seated.keys()].join(', ')}. Give scores only to seats.`;
  throw new KnockonError('bots/bad-score', message);
}

/** Gives a bot's answer, and says whether the game went on. For a dead end, it gives another answer at random. */
function giveAnswer(world: World, { prompt, picks }: Decision, asked: readonly Prompt[], rng: Rng): boolean {
  const accepted = tryAnswer(world, prompt, picks);
  if (accepted !== undefined) return accepted;
  if (findAnswer(asked, rng, (other, picks) => tryAnswer(world, other, picks))) return true;
  return failNoAnswer(asked);
}

async function playGame(
  world: World,
  game: number,
  seated: ReadonlyMap<string, Bot>,
  { score, signal, maxAnswers = 10_000 }: MatchesOptions,
  slices: Slices,
): Promise<Result> {
  const rng = new Rng(game);
  for (let answers = 0, frames = 0, rejections = 0; ;) {
    if (slices.isOver) await slices.next();
    const scores = score(world);
    if (scores !== undefined) return { scores: checkSeats(checkScores('score', scores), seated), answers };
    if (answers >= maxAnswers) return { scores, answers };
    const open = promptsForBots(world);
    if (open.length === 0) {
      if (++frames <= MAX_FRAMES && passTime(world)) continue;
      checkSamples(world);
      return { scores, answers };
    }
    const player = rng.pick([...new Set(open.map(({ by }) => by))]);
    const bot = seated.get(player);
    if (bot === undefined) {
      const message = `The game asks ${player}, but the seats are ${[...seated.keys()].join(', ')}. Name its players in players.`;
      throw new KnockonError('bad-argument', message);
    }
    // Without a seed of its own, a repeatable bot would play the same game every time.
    const decision = await bot.decide(world, player, { signal, seed: rng.word() });
    const asked = open.filter(({ by }) => by === player);
    if (decision !== undefined && giveAnswer(world, decision, asked, rng)) {
      answers++;
      frames = rejections = 0;
    } else if (++rejections === MAX_REJECTIONS) {
      failNoAnswer(asked);
    }
  }
}

/**
 * Has bots play a game many times, and reports how each seat and each bot did.
 *
 * @example
 * const report = await playMatches({ setup, score, games: 200, players: ['ann', 'bob'], bots: { easy, hard } });
 */
export async function playMatches<Name extends string>(
  options: MatchesOptions<Name>,
): Promise<MatchReport<Name>> {
  checkMatches(options);
  const { setup, bots, games, onProgress, signal } = options;
  const names = Object.keys(bots) as Name[];
  const players = options.players ?? names;
  const slices = new Slices(signal);
  const finished: Finished[] = [];
  for (let game = 0; game < games; game++) {
    const nameAt = (seat: number): Name => names[(seat + game) % names.length];
    const seats = Object.fromEntries(players.map((player, seat) => [player, nameAt(seat)]));
    const seated = new Map(players.map((player, seat) => [player, bots[nameAt(seat)]]));
    const world = await setup(game);
    expectWorld(isWorld(world), 'What setup gives', 'a world', world);
    const { scores, answers } = await playGame(world, game, seated, options, slices);
    if (scores !== undefined) finished.push({ seats, scores, answers });
    onProgress?.({ played: game + 1, games, world, seats, scores, answers });
    signal?.throwIfAborted();
  }
  const seatOf = (name: string, { seats }: Finished): string => players.find((seat) => seats[seat] === name)!;
  const byBot = names.map((name) => [name, standingOf(finished, (game) => seatOf(name, game))]);
  return {
    games,
    unfinished: games - finished.length,
    bySeat: Object.fromEntries(players.map((player) => [player, standingOf(finished, () => player)])),
    byBot: Object.fromEntries(byBot),
    length: lengthOf(finished),
  };
}
