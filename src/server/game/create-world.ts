import { checkArgument, checkOptions } from '../../common/checks';
import { KnockonError, World, type WorldOptions, load, save } from '../../index';
import { checkPlayers } from '../check';
import type { Game } from './game';

/** The options of `createWorld`. `systems` and `definitions` are added to those of the game. */
export type CreateWorldOptions<O = undefined> = WorldOptions &
  (
    | { readonly players?: undefined; readonly options?: undefined }
    | ({
        /** The names of the seats. Without them, `setup` does not run. */
        readonly players: readonly string[];
      } & (undefined extends O ? { readonly options?: O } : { readonly options: O }))
  );

/** The highest version that one of the game's migrations leads to. */
export const versionOf = ({ migrations = {} }: Game<never>): number =>
  Math.max(1, ...Object.keys(migrations).map(Number));

/** A world with the game's rules, before `setup`. */
export function emptyWorld(game: Game<never>, options: WorldOptions): World {
  // A runaway cascade holds up every match in the process, so it is stopped sooner than in a lone world.
  return new World({
    maxEvents: 100_000,
    ...options,
    systems: [...game.systems, ...(options.systems ?? [])],
    definitions: [...game.shared, ...(game.definitions ?? []), ...(options.definitions ?? [])],
  });
}

export function runSetup(
  game: Game<never>,
  world: World,
  players: readonly string[],
  options: unknown,
): void {
  const outcome = world.run((ctx) => game.setup(ctx, [...players], options as never));
  if (outcome.ok) return;
  const message = `The setup of ${game.name} was rejected: ${outcome.reason}.`;
  throw new KnockonError('rejected', message, { cause: outcome, system: outcome.system });
}

/**
 * Makes a local world of a game, as a host would, and runs `setup`. With no `players`, `setup` does not run, so the
 * world is ready for `load` or `replay`.
 *
 * @example
 * const world = createWorld(duel, { players: ['ann', 'bob'], seed: 1 });
 * replay(createWorld(duel), await host.recording('match-1'));
 */
export function createWorld<O>(game: Game<O>, given: CreateWorldOptions<NoInfer<O>> = {}): World {
  checkArgument(
    Array.isArray(game?.shared),
    'createWorld takes a game, made by game(…), and then its options.',
  );
  checkOptions(
    'createWorld',
    given,
    'players, options, seed, systems, definitions, strict, compile, maxDepth, maxEvents, onListenerError',
  );
  const { players, options, ...settings } = given;
  checkArgument(
    players !== undefined || options === undefined,
    'The options of createWorld go to setup, which runs only with players. Give players too.',
  );
  if (players !== undefined) checkPlayers(players);
  for (const list of ['systems', 'definitions'] as const)
    checkArgument(Array.isArray(settings[list] ?? []), `The ${list} of createWorld must be an array.`);
  const world = emptyWorld(game, settings);
  // A world takes its version from a load. Without it, a save of this world would be migrated again.
  const version = versionOf(game);
  if (version > 1) load(world, save(world, { version }));
  if (players !== undefined) runSetup(game, world, players, options);
  return world;
}
