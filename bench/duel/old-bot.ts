// The decision rules of the bot that release 0.1.0 shipped. It is the opponent to beat, so do not improve it.
import { type Entity, type Reader, World } from 'knockon';
import type { Bot } from 'knockon/bots';
import { flows, prompts } from 'knockon/flow';
import { DECK } from '../../examples/duel/cards';
import { candidates, duelFlows } from '../../examples/duel/flows';
import { rules } from '../../examples/duel/rules';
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
  Power,
  Take,
  Tired,
  Winner,
  enemyOf,
  heroOf,
} from '../../examples/duel/state';

/** How many of its own moves the bot looks ahead. */
const DEPTH = 2;

/** A world that runs the real rules on what a seat can see, with a guess for each deck. */
function imagine(real: Reader, player: string): { world: World; twins: Map<Entity, Entity> } {
  const world = new World({ systems: [...rules, ...flows(duelFlows)], seed: 0, strict: false });
  const twins = new Map<Entity, Entity>();
  for (const [hero, stats, owner, health] of real.query(Hero, Owner, Health)) {
    const twin = world.spawn(Hero({ ...stats }), Owner(owner), Health(health));
    twins.set(hero, twin);
    for (const place of [InHand, InPlay, OnOffer]) {
      for (const card of real.related(hero, place)) {
        // The link goes on while the card is blank, or a Scout in play would be played again.
        const copy = world.spawn(Owner(owner), place(twin));
        twins.set(card, copy);
        if (place === InPlay || owner === player) world.insert(copy, Card(real.get(card, Card)!));
        if (place === InPlay) world.insert(copy, Health(real.get(card, Health)!));
        if (real.has(card, Tired)) world.insert(copy, Tired);
      }
    }
    world.spawnMany(stats.deckSize, (at) => [Card(DECK[at % DECK.length]), Owner(owner), InDeck(twin)]);
  }
  return { world, twins };
}

function strength(world: Reader, hero: Entity): number {
  let sum = world.get(hero, Health)! + world.related(hero, InHand).length / 2;
  for (const minion of world.related(hero, InPlay))
    sum += 2 * world.get(minion, Power)! + world.get(minion, Health)!;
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

function plan(seat: Reader, player: string) {
  const answers = prompts(seat, player).flatMap((prompt) =>
    prompt.options.map((pick) => ({ prompt, picks: [pick] })),
  );
  if (answers.length <= 1) return answers[0];
  const { world, twins } = imagine(seat, player);
  const scores = answers.map(({ prompt, picks }) => {
    if (EndTurn.is(prompt)) return score(world, player);
    const { card, target } = picks[0] as Move;
    return worth(world, player, { card: twins.get(card)!, target: twins.get(target!) }, DEPTH);
  });
  return answers[scores.lastIndexOf(Math.max(...scores))];
}

export const oldBot: Bot = { decide: async (world, player) => plan(world, player) };
