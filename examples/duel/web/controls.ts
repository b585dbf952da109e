import type { Entity } from 'knockon';
import type { CommandOutcome, Replica } from 'knockon/client';
import { useSelector } from 'knockon/react';
import { useEffect, useState } from 'react';
import { CARDS } from '../cards';
import { type Move, movesOf, sendMove } from '../moves';
import { Card, Concede, InHand, InPlay, OnOffer, Owner, enemyOf } from '../state';

const REFUSAL_SHOWN_FOR = 4000;

/** How a card or hero stands to the player's next click. */
export type Glow = 'ready' | 'selected' | 'target' | undefined;

export interface Controls {
  /** Why the last move was refused, for a few seconds. */
  readonly refusal: string | undefined;
  readonly aiming: boolean;
  glow(entity: Entity): Glow;
  click(entity: Entity): void;
  endTurn(): void;
  concede(): void;
}

/** Turns clicks into moves. It only hints at what is legal: the server judges each move, and says why not. */
export function useControls(replica: Replica): Controls {
  const player = replica.viewer;
  const moves = useSelector(replica, (read) => (player === null ? [] : movesOf(read, player)));
  const [picked, pick] = useState<Entity>();
  const [refusal, setRefusal] = useState<{ reason: string }>();
  const movesWith = (card?: Entity): Move[] => moves.filter((move) => 'card' in move && move.card === card);
  const selected = movesWith(picked).length > 0 ? picked : undefined;

  useEffect(() => pick(undefined), [moves]);
  useEffect(() => {
    const timer = setTimeout(() => setRefusal(undefined), REFUSAL_SHOWN_FOR);
    return () => clearTimeout(timer);
  }, [refusal]);

  function report(sending: Promise<CommandOutcome>): void {
    pick(undefined);
    sending.then(
      (outcome) => setRefusal(outcome.ok ? undefined : outcome),
      (error: Error) => setRefusal({ reason: error.message }),
    );
  }

  const send = (move: Move): void => report(sendMove(replica, move));

  function click(entity: Entity): void {
    if (player === null || entity === selected) return pick(undefined);
    const [inHand, inPlay] = [InHand, InPlay].map((place) => replica.has(entity, place));
    const ownMinion = inPlay && replica.get(entity, Owner) === player;
    if (selected && !inHand) {
      if (replica.has(selected, InHand)) return send({ kind: 'play', card: selected, target: entity });
      if (!ownMinion) return send({ kind: 'attack', card: selected, target: entity });
    }
    const usable = movesWith(entity).length > 0;
    if (replica.has(entity, OnOffer)) send({ kind: 'choose', card: entity });
    else if (usable && (inPlay || CARDS[replica.get(entity, Card)!].aim)) pick(entity);
    else if (inHand) send({ kind: 'play', card: entity });
    else if (inPlay) send({ kind: 'attack', card: entity, target: enemyOf(replica, player) });
  }

  return {
    refusal: refusal?.reason,
    aiming: selected !== undefined,
    glow(entity) {
      if (selected === undefined) return movesWith(entity).length > 0 ? 'ready' : undefined;
      if (entity === selected) return 'selected';
      return movesWith(selected).some((move) => 'target' in move && move.target === entity)
        ? 'target'
        : undefined;
    },
    click,
    endTurn: () => send({ kind: 'end' }),
    concede: () => report(replica.send(Concede)),
  };
}
