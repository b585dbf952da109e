import type { Entity, Relation } from 'knockon';
import type { Display } from 'knockon/client';
import { useComponent, useRelated } from 'knockon/react';
import type { KeyboardEvent, PointerEvent, ReactNode } from 'react';
import { Card, Health, Hero, Owner, Power, Tired } from '../state';
import type { Controls } from './controls';
import { Face, Gem } from './face';
import { useNames } from './players';

interface Props {
  readonly display: Display;
  readonly controls: Controls;
  readonly entity: Entity;
}

/** What cards and heroes have in common. The animations find a piece by `data-entity`. */
function pieceProps({ controls, entity }: Props) {
  return {
    'data-entity': entity,
    'data-glow': controls.glow(entity),
    'aria-description': controls.whyNot(entity),
    onClick: () => controls.tap(entity),
    onPointerMove: ({ pointerType }: PointerEvent) => pointerType === 'mouse' && controls.point(entity),
    onPointerLeave: () => controls.point(undefined),
    // The table also moves the focus by itself, and that is not the player pointing.
    onKeyUp: ({ key }: KeyboardEvent) => key === 'Tab' && controls.point(entity),
    onKeyDown: () => controls.point(undefined),
  };
}

function CardPiece(props: Props): ReactNode {
  const { display, controls, entity } = props;
  const name = useComponent(display, entity, Card);
  const health = useComponent(display, entity, Health);
  const power = useComponent(display, entity, Power);
  const tired = useComponent(display, entity, Tired);
  // Nothing is being hidden here: the server never sent this card's face.
  if (name === undefined)
    return <div className="card back" data-entity={entity} role="img" aria-label="A card, face down" />;
  return (
    <button
      className={tired ? 'card tired' : 'card'}
      aria-pressed={entity === controls.selected}
      {...pieceProps(props)}
    >
      <Face name={name} power={power} health={health} />
    </button>
  );
}

/** The cards that a hero has in one place. */
export function Pile({ place, label, ...props }: Props & { place: Relation; label: string }): ReactNode {
  const cards = useRelated(props.display, props.entity, place);
  return (
    <div className={`pile ${place.name}`} role="group" aria-label={label}>
      {cards.map((card) => (
        <CardPiece {...props} entity={card} key={card} />
      ))}
    </div>
  );
}

export function HeroPiece({ active, ...props }: Props & { active: boolean }): ReactNode {
  const { display, entity } = props;
  const player = useComponent(display, entity, Owner)!;
  const nameOf = useNames();
  const health = useComponent(display, entity, Health)!;
  const { mana, maxMana, deckSize } = useComponent(display, entity, Hero)!;
  return (
    <button className={active ? 'hero active' : 'hero'} {...pieceProps(props)}>
      <Gem kind="health" value={Math.max(0, health)} />
      <span className="title">{player === display.viewer ? 'You' : nameOf(player)}</span>
      <span className="mana" role="img" aria-label={`mana ${mana} of ${maxMana}`}>
        {Array.from({ length: maxMana }, (_, at) => (
          <i key={at} className={at < mana ? 'full' : undefined} />
        ))}
      </span>
      <span className="deck">{deckSize} in deck</span>
    </button>
  );
}
