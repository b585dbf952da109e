import { describeIssues } from '../../../common/schema-issues';
import { KnockonError, type World, load } from '../../../index';
import { type Rules, defaultOptions } from '../../../rules-file/read-rules';
import { type Game, createWorld } from '../../../server/index';
import type { Start } from './moves';

const NAMES = ['ann', 'bob', 'cat', 'dan', 'eve', 'fay', 'gus', 'hal'];

export const seatNames = (count: number): string[] =>
  Array.from({ length: count }, (_, at) => NAMES[at] ?? `player${at + 1}`);

export const firstStart = ({ players }: Rules): Start => ({ players: seatNames(players.min), seed: 1 });

function refuse(message: string): never {
  throw new KnockonError('bad-argument', message);
}

/** Checks a start against the rules, and gives what `setup` gets as its options. */
export async function optionsFor(rules: Rules, start: Start): Promise<unknown> {
  if ('save' in start) return undefined;
  const { min, max } = rules.players;
  const count = start.players.length;
  if (count < min || count > max) {
    const range = min === max ? min : max === Infinity ? `${min} or more` : `${min} to ${max}`;
    refuse(`The game is for ${range} players, and this match has ${count}. Restart with another number.`);
  }
  if (start.options === undefined) return defaultOptions(rules);
  if (rules.options === undefined) return start.options;
  const result = await rules.options['~standard'].validate(start.options);
  if (!result.issues) return result.value;
  return refuse(`The game does not take these options. ${describeIssues(result.issues).join(' ')}`);
}

export function loadWorld(game: Game<unknown>, save: string): World {
  const world = createWorld(game);
  load(world, save, { migrations: game.migrations ?? {} });
  return world;
}
