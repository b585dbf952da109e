import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Bot } from '../bots/bot';
import { randomBot } from '../bots/random-bot';
import { describeIssues } from '../common/schema-issues';
import { KnockonError } from '../index';
import type { Game } from '../server/index';

/** What a rules file exports, with the defaults filled in. The command and its pages both read it. */
export interface Rules {
  readonly game: Game<unknown>;
  readonly players: { readonly min: number; readonly max: number };
  /** By name. A game with flows and no bots of its own gets one that plays at random. */
  readonly bots: Readonly<Record<string, Bot>>;
  /** Checks the options that a room passes to `setup`. */
  readonly options?: StandardSchemaV1;
  /** How to play, as plain text. A blank line ends a paragraph. */
  readonly instructions?: string;
}

function refuse(message: string): never {
  throw new KnockonError('cli/bad-rules', message);
}

const isGame = (value: unknown): value is Game<unknown> => Array.isArray((value as Game | undefined)?.shared);

function gameOf(exported: Readonly<Record<string, unknown>>, file: string): Game<unknown> {
  if (isGame(exported.default)) return exported.default;
  const named = Object.keys(exported).find((name) => isGame(exported[name]));
  const fix = named ? `Add this line: export default ${named};` : 'End it with: export default game({ … });';
  return refuse(`${file} has no game as its default export. ${fix}`);
}

function botsOf(given: unknown, game: Game<unknown>, file: string): Rules['bots'] {
  if (given === undefined) return game.flows ? { random: randomBot() } : {};
  const isByName = typeof given === 'object' && given !== null && !Array.isArray(given);
  if (isByName && Object.values(given).every((bot) => typeof bot?.decide === 'function'))
    return given as Rules['bots'];
  return refuse(`The bots of ${file} must be bots by name: export const bots = { easy: randomBot() };`);
}

/** Checks the exports of a rules file. `file` is its name in messages. */
export function readRules(exported: Readonly<Record<string, unknown>>, file: string): Rules {
  const game = gameOf(exported, file);
  const { players } = game;
  if (players === undefined)
    refuse(
      `The game in ${file} does not say how many play it. Add players: 2, or players: { min: 2, max: 4 }.`,
    );
  const options = exported.options as StandardSchemaV1 | undefined;
  if (options !== undefined && typeof options?.['~standard']?.validate !== 'function')
    refuse(
      `The export "options" of ${file} must be a Standard Schema for the options of setup. If it is something else, rename it.`,
    );
  const { instructions } = exported;
  if (instructions !== undefined && typeof instructions !== 'string')
    refuse(
      `The export "instructions" of ${file} must be a string that says how to play. If it is something else, rename it.`,
    );
  return {
    game,
    players: typeof players === 'number' ? { min: players, max: players } : players,
    bots: botsOf(exported.bots, game, file),
    options,
    instructions,
  };
}

/** What `setup` gets when nobody has chosen any options. */
export async function defaultOptions({ options }: Rules): Promise<unknown> {
  if (options === undefined) return undefined;
  const { validate } = options['~standard'];
  const absent = await validate(undefined);
  const result = absent.issues ? await validate({}) : absent;
  if (!result.issues) return result.value;
  return refuse(`Give each of the game's options a default. ${describeIssues(result.issues).join(' ')}`);
}
