import { Changed, type Context, Despawn, type Entity, Enter, Exit, mut, system } from 'knockon';
import { CARDS, DECK } from './cards';
import {
  Attack,
  BeginTurn,
  Card,
  Choose,
  Choosing,
  Concede,
  Damage,
  Draw,
  EndTurn,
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
  STARTING_HEALTH,
  Shuffle,
  TURN_SECONDS,
  TimeUp,
  Tired,
  Turn,
  TurnTimer,
  Winner,
  enemyOf,
  heroOf,
} from './state';

export function deal(ctx: Context, players: readonly string[]): void {
  if (players.length !== 2) return ctx.reject('A duel takes two players');
  const heroes = ctx.random.shuffle(players).map((player, second) => {
    const hero = ctx.spawn(Hero(), Owner(player), Health(STARTING_HEALTH));
    for (const name of DECK) ctx.spawn(Card(name), Owner(player), InDeck(hero));
    ctx.sendTo(hero, Shuffle);
    for (let drawn = 0; drawn < 3 + second; drawn++) ctx.sendTo(hero, Draw);
    return hero;
  });
  ctx.sendTo(heroes[0], BeginTurn);
}

// Who may act

const referee = system({
  name: 'referee',
  on: [Play, Attack, Choose, EndTurn, Concede],
  priority: 1,
  run({ player }, ctx) {
    if (ctx.hasResource(Winner)) return ctx.reject('The duel is over');
    if (ctx.event === Concede) return;
    if (ctx.resource(Turn).player !== player) return ctx.reject('It is not your turn');
    if (ctx.entity && ctx.get(ctx.entity, Owner) !== player) return ctx.reject('That is not yours');
    if (ctx.hasResource(Choosing) && ctx.event !== Choose) return ctx.reject('Choose a card first');
  },
});

// Turns

function stopClock(ctx: Context): void {
  if (ctx.hasResource(TurnTimer)) ctx.unschedule(ctx.resource(TurnTimer));
}

const beginTurn = system({
  name: 'beginTurn',
  on: BeginTurn,
  target: [mut(Hero), Owner],
  run(_, ctx, hero, player) {
    const number = ctx.hasResource(Turn) ? ctx.resource(Turn).number + 1 : 1;
    ctx.setResource(Turn, { player, number, ends: ctx.elapsed + TURN_SECONDS });
    stopClock(ctx);
    ctx.setResource(TurnTimer, ctx.schedule({ time: TURN_SECONDS }, TimeUp));
    hero.mana = hero.maxMana = Math.min(hero.maxMana + 1, MAX_MANA);
    for (const minion of ctx.related(ctx.entity, InPlay)) ctx.remove(minion, Tired);
    ctx.sendTo(ctx.entity, Draw);
  },
});

const endTurn = system({
  name: 'endTurn',
  on: EndTurn,
  run: ({ player }, ctx) => ctx.sendTo(enemyOf(ctx, player), BeginTurn),
});

const timeUp = system({
  name: 'timeUp',
  on: TimeUp,
  run(_, ctx) {
    const { player } = ctx.resource(Turn);
    const [first] = ctx.related(heroOf(ctx, player), OnOffer);
    if (first) ctx.sendTo(first, Choose, { player });
    ctx.send(EndTurn, { player });
  },
});

// The deck

const draw = system({
  name: 'draw',
  on: Draw,
  run(_, ctx) {
    const [top] = ctx.related(ctx.entity, InDeck);
    if (top === undefined) return ctx.sendTo(ctx.entity, Damage, { amount: 3 });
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

// Moves

const play = system({
  name: 'play',
  on: Play,
  run({ player, target }, ctx) {
    const { entity } = ctx;
    const hero = ctx.get(entity, InHand);
    if (hero === undefined) return ctx.reject('That is not in your hand');
    const card = ctx.get(entity, Card)!;
    const { cost, body, aim, damage } = CARDS[card];
    if ((ctx.mut(hero, Hero).mana -= cost) < 0) return ctx.reject('Not enough mana');
    if (aim && !(target && ctx.has(target, aim === 'minion' ? InPlay : Health)))
      return ctx.reject('Pick a target');
    if (body && ctx.related(hero, InPlay).length >= MAX_MINIONS) return ctx.reject('Your side is full');

    ctx.send(Played, { player, card, target: aim && target });
    if (damage) ctx.sendTo(target!, Damage, { amount: damage });
    if (body === undefined) return ctx.despawn(entity);
    ctx.remove(entity, InHand);
    ctx.insert(entity, InPlay(hero), Health(body.health), Tired);
  },
});

const attack = system({
  name: 'attack',
  on: Attack,
  run({ player, target }, ctx) {
    const { entity } = ctx;
    if (!ctx.has(entity, InPlay) || ctx.has(entity, Tired)) return ctx.reject('That cannot attack now');
    if (!ctx.has(target, Health) || ctx.get(target, Owner) === player) return ctx.reject('Pick an enemy');
    const blowOf = (minion: Entity): { amount: number } => ({
      amount: CARDS[ctx.get(minion, Card)!].body!.attack,
    });
    ctx.insert(entity, Tired);
    ctx.sendTo(target, Damage, blowOf(entity));
    if (ctx.has(target, InPlay)) ctx.sendTo(entity, Damage, blowOf(target));
  },
});

const choose = system({
  name: 'choose',
  on: Choose,
  run(_, ctx) {
    const hero = ctx.get(ctx.entity, OnOffer);
    if (hero === undefined) return ctx.reject('That is not on offer');
    ctx.removeResource(Choosing);
    for (const card of ctx.related(hero, OnOffer)) {
      ctx.remove(card, OnOffer);
      ctx.insert(card, card === ctx.entity ? InHand(hero) : InDeck(hero));
    }
    ctx.sendTo(hero, Shuffle);
  },
});

// Life and death

function lose(ctx: Context, player: string): void {
  if (!ctx.hasResource(Winner)) ctx.setResource(Winner, ctx.get(enemyOf(ctx, player), Owner)!);
  stopClock(ctx);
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
    else ctx.despawn(ctx.entity);
  },
});

const concede = system({ name: 'concede', on: Concede, run: ({ player }, ctx) => lose(ctx, player) });

// Abilities. Each is a system of its own, and the rules above know nothing of them.

const scout = system({
  name: 'scout',
  on: Enter(InPlay),
  target: [Card, Owner],
  run([hero], ctx, card, player) {
    if (card !== 'Scout') return;
    for (const top of ctx.related(hero, InDeck).slice(0, 3)) {
      ctx.remove(top, InDeck);
      ctx.insert(top, OnOffer(hero));
      ctx.setResource(Choosing, player);
    }
  },
});

const martyr = system({
  name: 'martyr',
  on: Despawn,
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
    if (card === 'Thornback') ctx.sendTo(enemyOf(ctx, player), Damage, { amount: 1 });
  },
});

const gust = system({
  name: 'gust',
  on: Played,
  run({ card, target }, ctx) {
    if (card !== 'Gust' || target === undefined) return;
    const hero = ctx.get(target, InPlay)!;
    ctx.remove(target, InPlay, Health, Tired);
    ctx.insert(target, InDeck(hero));
    ctx.sendTo(hero, Shuffle);
    ctx.sendTo(hero, Draw);
  },
});

export const rules = [
  ...[referee, beginTurn, endTurn, timeUp, draw, shuffle, countDeck],
  ...[play, attack, choose, hurt, die, concede],
  ...[scout, martyr, thornback, gust],
];
