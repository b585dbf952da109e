import { type Entity, type Reader, type Relation, World, entry } from 'knockon';
import type { Replica } from 'knockon/client';
import { CARDS, DECK } from './cards';
import { type Move, movesOf, sendMove } from './moves';
import { rules } from './rules';
import {
  Attack,
  Card,
  Choose,
  Choosing,
  Health,
  Hero,
  InDeck,
  InHand,
  InPlay,
  OnOffer,
  Owner,
  Play,
  Turn,
  Winner,
  enemyOf,
  heroOf,
} from './state';

/** How many of its own moves the bot looks ahead. */
const DEPTH = 2;

/** A world that runs the real rules on what a seat can see, with a guess for each deck. */
function imagine(seat: Reader): { world: World; twins: Map<Entity, Entity> } {
  const world = new World({ systems: rules, seed: 0, strict: false });
  const twins = new Map(Array.from(seat.query(), ([entity]) => [entity, world.spawn()]));
  const link = (relation: Relation): void => {
    for (const [card, hero] of seat.query(relation))
      world.insert(twins.get(card)!, relation(twins.get(hero)!));
  };
  // Links go on while the cards are blank, or the Scouts in play would be played again.
  [InHand, InPlay, OnOffer].forEach(link);
  for (const [entity, twin] of twins) {
    const values = seat.componentsOf(entity).filter(({ kind }) => kind !== 'relation');
    world.insert(
      twin,
      values.map((component) => entry(component, seat.get(entity, component))),
    );
  }
  for (const [hero, { deckSize }, player] of seat.query(Hero, Owner))
    world.spawnMany(deckSize, (at) => [
      Card(DECK[at % DECK.length]),
      Owner(player),
      InDeck(twins.get(hero)!),
    ]);
  world.setResource(Turn, seat.resource(Turn));
  if (seat.hasResource(Choosing)) world.setResource(Choosing, seat.resource(Choosing));
  return { world, twins };
}

function strength(world: Reader, hero: Entity): number {
  let sum = world.get(hero, Health)! + world.related(hero, InHand).length / 2;
  for (const minion of world.related(hero, InPlay))
    sum += 2 * CARDS[world.get(minion, Card)!].body!.attack + world.get(minion, Health)!;
  return sum;
}

function score(world: Reader, player: string): number {
  if (world.hasResource(Winner)) return world.resource(Winner) === player ? 1000 : -1000;
  return strength(world, heroOf(world, player)) - strength(world, enemyOf(world, player));
}

/** The best score that a move can lead to this turn. `simulate` takes it all back. */
function worth(world: World, player: string, move: Move, depth: number): number {
  if (move.kind === 'end') return score(world, player);
  return world.simulate(() => {
    if (move.kind === 'play') world.sendTo(move.card, Play, { player, target: move.target });
    else if (move.kind === 'attack') world.sendTo(move.card, Attack, { player, target: move.target });
    else world.sendTo(move.card, Choose, { player });
    const next = depth > 1 ? movesOf(world, player) : [];
    // Of two ways to one score, the shorter is the better.
    return Math.max(score(world, player), ...next.map((one) => worth(world, player, one, depth - 1) - 0.01));
  });
}

/** The bot's move, if it is to move. It is given a seat's replica, so it cannot cheat. */
export function plan(seat: Reader, player: string): Move | undefined {
  const moves = movesOf(seat, player);
  if (moves.length <= 1) return moves[0];
  const { world, twins } = imagine(seat);
  const twinOf = (move: Move): Move =>
    move.kind === 'end'
      ? move
      : ({
          ...move,
          card: twins.get(move.card),
          target: 'target' in move ? twins.get(move.target!) : undefined,
        } as Move);
  const scores = moves.map((move) => worth(world, player, twinOf(move), DEPTH));
  return moves[scores.lastIndexOf(Math.max(...scores))];
}

/** Plays a seat until the duel is won or the replica closes. It waits `pause` milliseconds before each move. */
export async function playSeat(replica: Replica, pause = 0): Promise<void> {
  const player = replica.viewer!;
  let wake = (): void => {};
  const stops = [replica.onCommit(() => wake()), replica.onStatus(() => wake())];
  try {
    while (replica.status !== 'closed' && !replica.hasResource(Winner)) {
      if (pause > 0) await new Promise((resolve) => setTimeout(resolve, pause));
      const { frame } = replica;
      const move = plan(replica, player);
      if (move && (await sendMove(replica, move)).ok) continue;
      const idle = replica.frame === frame && !replica.hasResource(Winner);
      if (idle && (replica as Replica).status !== 'closed')
        await new Promise<void>((resolve) => (wake = resolve));
    }
  } catch (error) {
    if (replica.status !== 'closed') throw error;
  } finally {
    for (const stop of stops) stop();
  }
}
