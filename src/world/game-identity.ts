// A host gives a bot a new copy of the world for each decision. This tells the bot which copies are of one game.

const games = new WeakMap<object, object>();

/** Says that a copy of a world belongs to a game. Any object that lasts as long as the game can represent it. */
export function setGameOf(copy: object, game: object): void {
  games.set(copy, game);
}

/** The object that represents the game in a world. By default, that is the world itself. */
export function gameOf(world: object): object {
  return games.get(world) ?? world;
}
