// The games whose hosted answers are measured.
import { type Reader, World } from 'knockon';
import type { Replica } from 'knockon/client';
import { flows } from 'knockon/flow';
import type { Game } from 'knockon/server';
import { harbour } from '../../examples/deckbuilder/game';
import { Winners } from '../../examples/deckbuilder/state';
import { duel } from '../../examples/duel/game';
import { Winner } from '../../examples/duel/state';
import { finalScores, hearts, heartsFlows, setup } from './hearts/knockon';
import { PLAYERS } from './hearts/rules';

export interface Measured {
  /** Its `setup` is given the seed. */
  readonly game: Game<number | undefined>;
  readonly players: readonly string[];
  /** How the match ended, or `undefined` while it goes on. */
  ending(world: Reader): unknown;
  readonly record?: boolean;
  /** What a player reads and answers through, if that is not the replica itself. */
  wrap?(replica: Replica): Replica;
  /** The same match in a world of its own, with no host. */
  local?(seed: number): World;
}

export const GAMES: Record<string, Measured> = {
  duel: {
    game: duel,
    players: ['ann', 'bob'],
    ending: (world) => (world.hasResource(Winner) ? world.resource(Winner) : undefined),
  },
  deckbuilder: {
    game: harbour,
    players: ['ann', 'bob', 'cy'],
    ending: (world) => (world.hasResource(Winners) ? world.resource(Winners) : undefined),
  },
  hearts: {
    game: hearts,
    players: PLAYERS,
    ending: finalScores,
    local(seed) {
      const world = new World({ systems: flows(heartsFlows), strict: false, seed });
      world.run((ctx) => setup(ctx, PLAYERS, seed));
      return world;
    },
  },
};
