import { Changed, type Context, type Entity, Enter, Exit, mut, system } from 'knockon';
import { followUp, start } from 'knockon/flow';
import { CARDS, DECK } from './cards';
import { match, takeCard } from './flows';
import {
  Attack,
  BeginTurn,
  Card,
  Concede,
  Damage,
  Died,
  Draw,
  Drew,
  Health,
  Hero,
  InDeck,
  InHand,
  InPlay,
  MAX_MANA,
  MAX_MINIONS,
  OnOffer,
  Owner,
  Play,
  Played,
  Power,
  Returned,
  STARTING_HEALTH,
  Shuffle,
  TURN_SECONDS,
  Take,
  Tired,
  Turn,
  Winner,
  Won,
  enemyOf,
  subjectOf,
} from './state';

export function deal(ctx: Context, players: readonly string[]): void {
  const heroes = ctx.random.shuffle(players).map((player, second) => {
    const hero = ctx.spawn(Hero(), Owner(player), Health(STARTING_HEALTH));
    for (const name of DECK) ctx.spawn(Card(name), Owner(player), InDeck(hero));
    ctx.sendTo(hero, Shuffle);
    for (let drawn = 0; drawn < 3 + second; drawn++) ctx.sendTo(hero, Draw);
    return hero;
  });
  ctx.sendTo(heroes[0], BeginTurn);
  start(ctx, match());
}

const beginTurn = system({
  name: 'beginTurn',
  on: BeginTurn,
  target: [mut(Hero), Owner],
  run(_, ctx, hero, player) {
    const number = ctx.hasResource(Turn) ? ctx.resource(Turn).number + 1 : 1;
    ctx.setResource(Turn, { player, number, ends: ctx.elapsed + TURN_SECONDS });
    hero.mana = hero.maxMana = Math.min(hero.maxMana + 1, MAX_MANA);
    for (const minion of ctx.related(ctx.entity, InPlay)) ctx.remove(minion, Tired);
    ctx.sendTo(ctx.entity, Draw);
  },
});

// The deck

const draw = system({
  name: 'draw',
  on: Draw,
  run(_, ctx) {
    const [top] = ctx.related(ctx.entity, InDeck);
    if (top === undefined) return ctx.sendTo(ctx.entity, Damage, { amount: 3 });
    ctx.sendTo(ctx.entity, Drew);
    ctx.remove(top, InDeck);
    ctx.insert(top, InHand(ctx.entity));
  },
});

const shuffle = system({
  name: 'shuffle',
  on: Shuffle,
  run(_, ctx) {
    for (const card of ctx.random.shuffle(ctx.related(ctx.entity, InDeck)))
      ctx.insert(card, InDeck(ctx.entity));
  },
});

const countDeck = system({
  name: 'countDeck',
  on: [Enter(InDeck), Exit(InDeck)],
  run([hero], ctx) {
    ctx.mut(hero, Hero).deckSize = ctx.related(hero, InDeck).length;
  },
});

// Moves. A player is offered only those that these systems accept, and is shown the reasons for the others.

const play = system({
  name: 'play',
  on: Play,
  target: [Card, InHand, Owner],
  run({ target }, ctx, card, hero, player) {
    const { cost, body, aim } = CARDS[card];
    const { mana } = ctx.get(hero, Hero)!;
    if (cost > mana) return ctx.reject(`It costs ${cost} mana, and you have ${mana}.`);
    if (aim === 'minion' && !ctx.has(target!, InPlay)) return ctx.reject('It needs a minion as its target.');
    if (body && ctx.related(hero, InPlay).length >= MAX_MINIONS) return ctx.reject('Your side is full.');
    ctx.mut(hero, Hero).mana -= cost;
    ctx.sendTo(ctx.entity, Played, { player, card, target });
  },
});

const resolve = system({
  name: 'resolve',
  on: Played,
  target: [InHand],
  run({ player, card, target }, ctx, hero) {
    const { body, damage } = CARDS[card];
    if (body) {
      ctx.remove(ctx.entity, InHand);
      ctx.insert(ctx.entity, InPlay(hero), Health(body.health), Tired);
    } else ctx.despawn(ctx.entity);
    if (damage) ctx.sendTo(target!, Damage, { amount: damage, by: { player, card } });
  },
});

const attack = system({
  name: 'attack',
  on: Attack,
  target: [Owner],
  uses: [Power],
  run({ target }, ctx, player) {
    const { entity } = ctx;
    if (ctx.has(entity, Tired)) return ctx.reject('It can attack on your next turn.');
    if (ctx.get(target, Owner) === player) return ctx.reject('A minion cannot attack its own side.');
    const hitBy = (minion: Entity) => ({ amount: ctx.get(minion, Power)!, by: subjectOf(ctx, minion) });
    ctx.insert(entity, Tired);
    ctx.sendTo(target, Damage, hitBy(entity));
    if (ctx.has(target, InPlay)) ctx.sendTo(entity, Damage, hitBy(target));
  },
});

const take = system({
  name: 'take',
  on: Take,
  target: [OnOffer],
  run(_, ctx, hero) {
    for (const card of ctx.related(hero, OnOffer)) {
      ctx.remove(card, OnOffer);
      ctx.insert(card, card === ctx.entity ? InHand(hero) : InDeck(hero));
    }
    ctx.sendTo(hero, Shuffle);
  },
});

// Life and death

function lose(ctx: Context, player: string): void {
  if (ctx.hasResource(Winner)) return;
  ctx.setResource(Winner, ctx.get(enemyOf(ctx, player), Owner)!);
  ctx.send(Won);
}

const hurt = system({
  name: 'hurt',
  on: Damage,
  target: [Health],
  run: ({ amount }, ctx, health) => ctx.set(ctx.entity, Health, health - amount),
});

const die = system({
  name: 'die',
  on: Changed(Health),
  target: [Owner],
  run({ value }, ctx, player) {
    if (value > 0) return;
    if (ctx.has(ctx.entity, Hero)) lose(ctx, player);
    else ctx.sendTo(ctx.entity, Died);
  },
});

const removeDead = system({ name: 'removeDead', on: Died, run: (_, ctx) => ctx.despawn(ctx.entity) });

const concede = system({
  name: 'concede',
  on: Concede,
  run({ player }, ctx) {
    if (ctx.hasResource(Turn)) lose(ctx, player);
  },
});

// Abilities. Each is a system of its own, and the rules above know nothing of them.
// The Captain needs none: see `Power`.

const scout = system({
  name: 'scout',
  on: Enter(InPlay),
  target: [Card, Owner],
  run([hero], ctx, card, player) {
    if (card !== 'Scout') return;
    const cards = ctx.related(hero, InDeck).slice(0, 3);
    for (const top of cards) {
      ctx.remove(top, InDeck);
      ctx.insert(top, OnOffer(hero));
    }
    if (cards.length > 0) followUp(ctx, takeCard(player));
  },
});

const martyr = system({
  name: 'martyr',
  on: Died,
  target: [Card, InPlay],
  run(_, ctx, card, hero) {
    if (card === 'Martyr') ctx.sendTo(hero, Draw);
  },
});

const thornback = system({
  name: 'thornback',
  on: Damage,
  target: [Card, Owner],
  run(_, ctx, card, player) {
    if (card !== 'Thornback') return;
    ctx.sendTo(enemyOf(ctx, player), Damage, { amount: 1, by: { player, card }, ability: ctx.entity });
  },
});

const gust = system({
  name: 'gust',
  on: Played,
  run({ card, target }, ctx) {
    if (card !== 'Gust' || target === undefined) return;
    const hero = ctx.get(target, InPlay)!;
    ctx.sendTo(target, Returned);
    ctx.remove(target, InPlay, Health, Tired);
    ctx.insert(target, InDeck(hero));
    ctx.sendTo(hero, Shuffle);
    ctx.sendTo(hero, Draw);
  },
});

/** The rules that read no secret. A browser runs them too, to show a move before the server has answered. */
export const publicRules = [
  ...[beginTurn, play, resolve, attack, take, hurt, die, removeDead, concede],
  ...[martyr, thornback, gust],
];

/** The others read the decks, which only the server has. */
export const rules = [...publicRules, draw, shuffle, countDeck, scout];
