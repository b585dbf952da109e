import { type Entity, type Reader, type Relation, World, entry } from 'knockon';
import { type Prompt, prompts } from 'knockon/flow';
import { CARDS, DECK } from './cards';
import { candidates } from './flows';
import { duel } from './game';
import {
  Attack,
  Card,
  EndTurn,
  Health,
  Hero,
  InDeck,
  InHand,
  InPlay,
  type Move,
  OnOffer,
  Owner,
  Play,
  Take,
  Winner,
  enemyOf,
  heroOf,
} from './state';

/** How many of its own moves the bot looks ahead. */
const DEPTH = 2;

/** A world that runs the real rules on what a seat can see, with a guess for each deck. */
function imagine(seat: Reader): { world: World; twins: Map<Entity, Entity> } {
  const world = new World({ systems: duel.systems, seed: 0, strict: false });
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

function nextMoves(world: Reader, player: string): Move[] {
  if (world.hasResource(Winner)) return [];
  const offer = world.related(heroOf(world, player), OnOffer).map((card) => ({ card }));
  return offer.length > 0 ? offer : [InHand, InPlay].flatMap((place) => candidates(world, player, place));
}

/** The best score that a move can lead to this turn. `simulate` takes it all back. */
function worth(world: World, player: string, { card, target }: Move, depth: number): number {
  return world.simulate(() => {
    const { ok } = world.has(card, OnOffer)
      ? world.sendTo(card, Take)
      : world.sendTo(card, world.has(card, InHand) ? Play : Attack, { target: target! });
    if (!ok) return -Infinity;
    const next = depth > 1 ? nextMoves(world, player) : [];
    // Of two ways to one score, the shorter is the better.
    return Math.max(score(world, player), ...next.map((one) => worth(world, player, one, depth - 1) - 0.01));
  });
}

/** The bot's answer, if it is asked anything. It is given a seat's replica, so it cannot cheat. */
export function plan(seat: Reader, player: string): { prompt: Prompt; picks: unknown[] } | undefined {
  const answers = prompts(seat, player).flatMap((prompt) =>
    prompt.options.map((pick) => ({ prompt, picks: [pick] })),
  );
  if (answers.length <= 1) return answers[0];
  const { world, twins } = imagine(seat);
  const scores = answers.map(({ prompt, picks }) => {
    if (EndTurn.is(prompt)) return score(world, player);
    const { card, target } = picks[0] as Move;
    return worth(world, player, { card: twins.get(card)!, target: twins.get(target!) }, DEPTH);
  });
  return answers[scores.lastIndexOf(Math.max(...scores))];
}
