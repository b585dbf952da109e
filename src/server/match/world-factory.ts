import {
  type Definition,
  KnockonError,
  type World,
  type WorldOptions,
  decodeValue,
  encodeValue,
  load,
  save,
} from '../../index';
import { beforeCommit, runAt } from '../../internal';
import { emptyWorld, runSetup, versionOf } from '../game/create-world';
import { hostingIn } from '../game/flows';
import type { Game } from '../game/game';
import { type Clock, secondsBetween } from '../time/clock';
import { type Snapshot, type StoredChange, saveOf } from './records';

export type WorldSettings = Pick<WorldOptions, 'strict' | 'compile' | 'maxDepth' | 'maxEvents'>;

/** Makes, saves and restores the worlds of one game. */
export class WorldFactory {
  /** All that the game lists. */
  readonly definitions: readonly Definition[];
  readonly version: number;
  readonly #listed = new WeakSet<Definition>();
  /** The definitions that a save has been seen to name and still load. */
  readonly #restorable = new Set<Definition | string>();

  constructor(
    readonly game: Game<never>,
    private readonly clock: Clock,
    private readonly settings: WorldSettings = {},
    private readonly maxFlowSteps?: number,
  ) {
    this.definitions = [...game.shared, ...game.systems, ...(game.definitions ?? [])];
    this.version = versionOf(game);
  }

  /** Creates the starting state of a match. */
  setUp(players: readonly string[], options: unknown, seed?: string | number): World {
    const world = this.#make(seed);
    beforeCommit(world, new Set(), ({ patch }) => this.checkRestorable(world, patch?.named ?? []));
    runSetup(this.game, world, players, options);
    return world;
  }

  #make(seed?: string | number): World {
    const world = emptyWorld(this.game, { ...this.settings, seed });
    if (this.maxFlowSteps) hostingIn(this.game.systems)?.limitSteps(world, this.maxFlowSteps);
    return world;
  }

  save(world: World): string {
    return save(world, { version: this.version });
  }

  /** No rule is run again, so it does not matter if they have changed. Patches go on before migrations. */
  restore(id: string, snapshot: Snapshot, changes: readonly StoredChange[]): World {
    const { name, migrations } = this.game;
    if (snapshot.game !== name) {
      const message = `Match "${id}" is a game of ${snapshot.game}, not of ${name}. Open it with that game's host.`;
      throw new KnockonError('server/other-game', message);
    }
    const world = this.#make();
    load(world, saveOf(snapshot, changes), {
      version: this.version,
      migrations,
    });
    this.#finishMigration(world, snapshot);
    return world;
  }

  #finishMigration(world: World, { save: text, players, started }: Snapshot): void {
    const { game } = this;
    if (game.afterMigration === undefined) return;
    const { version: from } = JSON.parse(text) as { version: number };
    if (from === this.version) return;
    // The timers that it sets count from now. It still comes before any rule, so it cannot wait for a frame.
    const now = secondsBetween(started, this.clock.now());
    const outcome = runAt(
      world,
      now,
      (ctx) => game.afterMigration!(ctx, { from, players }),
      'afterMigration',
    );
    if (outcome.ok) return;
    const message = `The afterMigration of ${game.name} was rejected: ${outcome.reason}.`;
    throw new KnockonError('migration-failed', message, { cause: outcome, system: outcome.system });
  }

  /** Throws if the game does not list one of these, now rather than when the match is next opened. */
  checkRestorable(world: World, written: readonly (Definition | string)[]): void {
    if (written.every((definition) => this.#restorable.has(definition))) return;
    // A whole save is needed only to judge what the game does not list, since a save may leave it out.
    if (!written.every((one) => this.#restorable.has(one) || this.isListed(one)))
      load(this.#make(), this.save(world));
    for (const definition of written) this.#restorable.add(definition);
  }

  /** Whether a new world of the game knows this definition, or the one with this key. */
  isListed(definition: Definition | string): boolean {
    if (this.#listed.has(definition as Definition)) return true;
    const text =
      typeof definition === 'string'
        ? JSON.stringify([['Definition', 1], definition])
        : encodeValue(definition);
    try {
      decodeValue(text, { definitions: this.definitions });
      if (typeof definition !== 'string') this.#listed.add(definition);
      return true;
    } catch {
      return false;
    }
  }
}
