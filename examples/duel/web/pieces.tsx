import type { Entity, Relation } from 'knockon';
import type { Replica } from 'knockon/client';
import { useComponent, useEvent, useRelated } from 'knockon/react';
import { type ReactNode, useState } from 'react';
import { Card, Damage, Health, Hero, Owner, Power, Tired } from '../state';
import type { Controls } from './controls';
import { Face, Gem } from './face';
import { useNames } from './players';

interface Props {
  readonly replica: Replica;
  readonly controls: Controls;
  readonly entity: Entity;
}

/** The number that floats off whatever is hurt. A new key starts the animation again. */
function Wound({ replica, entity }: Omit<Props, 'controls'>): ReactNode {
  const [wound, setWound] = useState({ key: 0, amount: 0 });
  useEvent(replica, Damage, ({ amount }, target) => {
    if (target === entity) setWound(({ key }) => ({ key: key + 1, amount }));
  });
  return (
    wound.key > 0 && (
      <span className="wound" key={wound.key} aria-hidden>
        −{wound.amount}
      </span>
    )
  );
}

function CardPiece({ replica, controls, entity }: Props): ReactNode {
  const name = useComponent(replica, entity, Card);
  const health = useComponent(replica, entity, Health);
  const power = useComponent(replica, entity, Power);
  const tired = useComponent(replica, entity, Tired);
  // Nothing is being hidden here: the server never sent this card's face.
  if (name === undefined) return <div className="card back" role="img" aria-label="A card, face down" />;
  const glow = controls.glow(entity);
  return (
    <button
      className={tired ? 'card tired' : 'card'}
      data-glow={glow}
      aria-pressed={glow === 'selected'}
      onClick={() => controls.click(entity)}
    >
      <Face name={name} power={power} health={health} />
      <Wound replica={replica} entity={entity} />
    </button>
  );
}

/** The cards that a hero has in one place. */
export function Pile({ place, label, ...props }: Props & { place: Relation; label: string }): ReactNode {
  const cards = useRelated(props.replica, props.entity, place);
  return (
    <div className={`pile ${place.name}`} role="group" aria-label={label}>
      {cards.map((card) => (
        <CardPiece {...props} entity={card} key={card} />
      ))}
    </div>
  );
}

export function HeroPiece({ replica, controls, entity, active }: Props & { active: boolean }): ReactNode {
  const player = useComponent(replica, entity, Owner)!;
  const nameOf = useNames(replica);
  const health = useComponent(replica, entity, Health)!;
  const { mana, maxMana, deckSize } = useComponent(replica, entity, Hero)!;
  return (
    <button
      className={active ? 'hero active' : 'hero'}
      data-glow={controls.glow(entity)}
      onClick={() => controls.click(entity)}
    >
      <Gem kind="health" value={Math.max(0, health)} />
      <span className="title">{player === replica.viewer ? 'You' : nameOf(player)}</span>
      <span className="mana" role="img" aria-label={`mana ${mana} of ${maxMana}`}>
        {Array.from({ length: maxMana }, (_, at) => (
          <i key={at} className={at < mana ? 'full' : undefined} />
        ))}
      </span>
      <span className="deck">{deckSize} in deck</span>
      <Wound replica={replica} entity={entity} />
    </button>
  );
}
