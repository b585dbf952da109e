// The games whose hosted answers are measured.
import type { Reader } from 'knockon';
import type { Game } from 'knockon/server';
import { harbour } from '../../examples/deckbuilder/game';
import { Winners } from '../../examples/deckbuilder/state';
import { duel } from '../../examples/duel/game';
import { Winner } from '../../examples/duel/state';

export interface Measured {
  readonly game: Game;
  readonly players: readonly string[];
  /** How the match ended, or `undefined` while it goes on. */
  ending(world: Reader): unknown;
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
};
