import type { Entity, Reader } from 'knockon';
import type { CommandOutcome, Replica } from 'knockon/client';
import { CARDS } from './cards';
import {
  Attack,
  Card,
  Choose,
  Choosing,
  EndTurn,
  Hero,
  InHand,
  InPlay,
  MAX_MINIONS,
  OnOffer,
  Play,
  Tired,
  Turn,
  Winner,
  enemyOf,
  heroOf,
} from './state';

export type Move =
  | { readonly kind: 'play'; readonly card: Entity; readonly target?: Entity }
  | { readonly kind: 'attack'; readonly card: Entity; readonly target: Entity }
  | { readonly kind: 'choose'; readonly card: Entity }
  | { readonly kind: 'end' };

/** What a player can do now, with the end of the turn last. It needs only what that player may see. */
export function movesOf(world: Reader, player: string): Move[] {
  if (world.hasResource(Winner) || world.resource(Turn).player !== player) return [];
  const hero = heroOf(world, player);
  if (world.hasResource(Choosing))
    return world.related(hero, OnOffer).map((card) => ({ kind: 'choose', card }));

  const enemy = enemyOf(world, player);
  const [mine, theirs] = [world.related(hero, InPlay), world.related(enemy, InPlay)];
  const plays = world.related(hero, InHand).flatMap((card): Move[] => {
    const { cost, aim } = CARDS[world.get(card, Card)!];
    if (cost > world.get(hero, Hero)!.mana) return [];
    if (aim === undefined) return mine.length < MAX_MINIONS ? [{ kind: 'play', card }] : [];
    const targets = aim === 'minion' ? [...theirs, ...mine] : [enemy, ...theirs, ...mine, hero];
    return targets.map((target) => ({ kind: 'play', card, target }));
  });
  const attacks = mine
    .filter((card) => !world.has(card, Tired))
    .flatMap((card) => [enemy, ...theirs].map((target): Move => ({ kind: 'attack', card, target })));
  return [...plays, ...attacks, { kind: 'end' }];
}

export function sendMove(replica: Replica, move: Move): Promise<CommandOutcome> {
  if (move.kind === 'play') return replica.sendTo(move.card, Play, { target: move.target });
  if (move.kind === 'attack') return replica.sendTo(move.card, Attack, { target: move.target });
  return move.kind === 'choose' ? replica.sendTo(move.card, Choose) : replica.send(EndTurn);
}
