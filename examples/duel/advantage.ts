import type { Entity, Reader } from 'knockon';
import { CARDS, type CardName } from './cards';
import { Card, Health, Hero, InHand, InPlay, OnOffer, Power, Tired, Turn, enemyOf, heroOf } from './state';

// Everything is in points, where one attack on the table is worth 2.
const CARD = 1;
/** A spell is worth this much more than another card, so it is saved for a good target. */
const SAVED: Partial<Record<CardName, number>> = { Spark: 1, Fireball: 1.5, Gust: 1.5 };
const CERTAIN_WIN = 100;
const CERTAIN_LOSS = -20;
/** A move that is still open counts a little less than one that was made, so the bot goes on to make it. */
const STILL_OPEN = 0.9;

const bodyWorth = (attack: number, health: number) => 2 * attack + 1.5 * health + 1.5;
const sum = (list: number[]) => list.reduce((a, b) => a + b, 0);

type Minion = ReturnType<typeof minionsOf>[number];

function minionsOf(world: Reader, hero: Entity) {
  return world.related(hero, InPlay).map((minion) => {
    const [attack, health] = [world.get(minion, Power)!, world.get(minion, Health)!];
    return { attack, health, worth: bodyWorth(attack, health), ready: !world.has(minion, Tired) };
  });
}

/** The greatest total `gain` of cards that `mana` can pay for. */
function bestSpend(cards: { cost: number; gain: number }[], mana: number): number {
  const best = Array<number>(mana + 1).fill(0);
  for (const { cost, gain } of cards)
    for (let left = mana; left >= cost; left--) best[left] = Math.max(best[left], best[left - cost] + gain);
  return best[mana];
}

const worthAfter = ({ attack, health }: Minion, damage: number) =>
  health > damage ? bodyWorth(attack, health - damage) : 0;

/** What a minion gains by its best attack. It changes `targets`, so that a second attacker can finish the same victim. */
function attackGain(minion: Minion, targets: Set<Minion>, atHero: number): number {
  let [gain, victim]: [number, Minion?] = [atHero * minion.attack];
  for (const target of targets) {
    const lost = minion.worth - worthAfter(minion, target.attack);
    const trade = target.worth - worthAfter(target, minion.attack) - lost;
    if (trade > gain) [gain, victim] = [trade, target];
  }
  if (victim) {
    targets.delete(victim);
    const worth = worthAfter(victim, minion.attack);
    if (worth > 0) targets.add({ ...victim, health: victim.health - minion.attack, worth });
  }
  return gain;
}

function playGain(name: CardName, targets: Set<Minion>): number {
  const { body, damage } = CARDS[name];
  if (body) return bodyWorth(body.attack, body.health) - (name === 'Scout' ? 0 : CARD);
  const removable = [...targets].filter(({ health }) => damage === undefined || health <= damage);
  return (
    Math.max(0, ...removable.map(({ worth }) => worth)) - (name === 'Gust' ? 2 : 1) * CARD - SAVED[name]!
  );
}

/** How far a player is ahead, with what they can still do this turn. It reads only what they can see. */
export function advantage(world: Reader, player: string): number {
  const [hero, enemy] = [heroOf(world, player), enemyOf(world, player)];
  const [health, enemyHealth] = [world.get(hero, Health)!, world.get(enemy, Health)!];
  const [ours, theirs] = [minionsOf(world, hero), minionsOf(world, enemy)];
  const hand = world.related(hero, InHand).map((card) => world.get(card, Card)!);
  const isMoving = world.resource(Turn).player === player;
  const ready = ours.filter(({ ready }) => ready && isMoving);
  const mana = isMoving ? world.get(hero, Hero)!.mana : 0;

  const spells = hand.map((name) => ({ cost: CARDS[name].cost, gain: CARDS[name].damage ?? 0 }));
  if (sum(ready.map(({ attack }) => attack)) + bestSpend(spells, mana) >= enemyHealth)
    return CERTAIN_WIN - enemyHealth;

  // The enemy's next draw is counted in advance, so that ending the turn costs nothing.
  const enemyCards = world.related(enemy, InHand).length + Number(isMoving);
  const cards = hand.length + Math.min(1, world.related(hero, OnOffer).length) - enemyCards;
  const table = sum(ours.map(({ worth }) => worth)) - sum(theirs.map(({ worth }) => worth));
  // A hero's last points of health matter most.
  const heroes = 6 * Math.sqrt(health) - 8 * Math.sqrt(enemyHealth);
  const danger = sum(theirs.map(({ attack }) => attack)) >= health ? CERTAIN_LOSS : 0;

  const targets = new Set(theirs);
  const attacks = sum(ready.map((minion) => attackGain(minion, targets, 4 / Math.sqrt(enemyHealth))));
  const plays = bestSpend(
    hand.map((name) => ({ cost: CARDS[name].cost, gain: playGain(name, targets) })),
    mana,
  );
  const saved = sum(hand.map((name) => SAVED[name] ?? 0));
  return CARD * cards + saved + table + heroes + danger + STILL_OPEN * (attacks + plays);
}
