import type { CSSProperties, ReactNode } from 'react';
import { CARDS, type CardName } from '../cards';

/** A hue, and a line drawing on a grid of 48. */
const ART: Record<CardName, [hue: number, path: string]> = {
  Squire: [205, 'M24 6l14 5v12c0 10-7 16-14 19-7-3-14-9-14-19V11zM24 6v36M10 21h28'],
  Scout: [165, 'M4 24c11-16 29-16 40 0-11 16-29 16-40 0zM24 17a7 7 0 100 14 7 7 0 000-14zM24 23v2'],
  Martyr: [325, 'M19 23h10v18H19zM12 41h24M24 23v-3M24 5c6 7 6 14 0 14s-6-7 0-14zM11 13H8M40 13h-3'],
  Knight: [235, 'M13 42V25a11 12 0 0122 0v17l-11-4zM13 26h22M24 26v12M24 13c0-7 7-9 13-6'],
  Thornback: [105, 'M5 37l3-6-4-6 7-1-1-9 7 4 4-10 4 10 7-6v10l12 11-7 3zM34 31h.1M14 37v4M30 37v4'],
  Captain: [280, 'M13 43V5M13 8h26l-7 9 7 9H13M8 43h10'],
  Ogre: [
    30,
    'M11 24a13 13 0 0126 0v8c0 13-26 13-26 0zM13 17L7 7l12 5M35 17l6-10-12 5M17 22l4 2M31 22l-4 2M18 30v4h12v-4',
  ],
  Spark: [48, 'M28 4L11 27h11l-3 17 18-24H26z'],
  Fireball: [
    8,
    'M25 4c1 10 13 14 13 26a14 14 0 01-28 0c0-6 3-9 5-12l4 5c3-5 2-13 6-19zM24 29c7 6 5 11 0 11s-7-5 0-11z',
  ],
  Gust: [188, 'M5 18h22a5 5 0 10-5-6M9 25h29a5 5 0 10-5-6M5 32h22a5 5 0 11-5 6'],
};

/** The front of a card. `power` and `health` are given for a minion in play. */
export function Face({
  name,
  power,
  health,
}: {
  name: CardName;
  power?: number;
  health?: number;
}): ReactNode {
  const { cost, text, body } = CARDS[name];
  const [hue, path] = ART[name];
  return (
    <span className="face" style={{ '--hue': hue } as CSSProperties}>
      <svg viewBox="0 0 48 48" aria-hidden>
        <path d={path} />
      </svg>
      <span className="title">{name}</span>
      <span className="rule">{text}</span>
      {health === undefined && <Gem kind="cost" value={cost} />}
      {body && (
        <Gem kind="attack" value={power ?? body.attack} raised={power !== undefined && power > body.attack} />
      )}
      {body && <Gem kind="health" value={Math.max(0, health ?? body.health)} />}
    </span>
  );
}

interface GemProps {
  readonly kind: 'cost' | 'attack' | 'health';
  readonly value: number;
  readonly raised?: boolean;
}

export function Gem({ kind, value, raised }: GemProps): ReactNode {
  return (
    <span className={`gem ${kind}${raised ? ' raised' : ''}`} role="img" aria-label={`${kind} ${value}`}>
      {value}
    </span>
  );
}
