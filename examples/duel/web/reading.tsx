import type { Display } from 'knockon/client';
import { useComponent } from 'knockon/react';
import type { ReactNode } from 'react';
import { CARDS } from '../cards';
import { Card, Health, Power } from '../state';
import type { Controls } from './controls';

/** The selected card in words, with its present numbers, and what can be done with it. */
export function Reading({ display, controls }: { display: Display; controls: Controls }): ReactNode {
  const name = useComponent(display, controls.selected, Card);
  const power = useComponent(display, controls.selected, Power);
  const health = useComponent(display, controls.selected, Health);
  if (!name) return null;
  const { cost, body, text } = CARDS[name];
  const numbers =
    health === undefined
      ? `${cost} mana${body ? `, ${body.attack} attack, ${body.health} health` : ''}`
      : `${power} attack, ${health} of ${body!.health} health`;
  const { ownTarget, refusal, isAiming } = controls;
  const details =
    ownTarget === undefined ? (
      <>
        {numbers}. {text}{' '}
        <em className={refusal && 'refusal'}>{refusal ?? (isAiming && 'Pick a target.')}</em>
      </>
    ) : (
      <em>on your own {display.get(ownTarget, Card) ?? 'hero'}?</em>
    );
  return (
    <section className="reading" aria-label="Selected card">
      <p id="reading" aria-live="polite">
        <b>{name}</b> {details}
      </p>
      {controls.play && (
        <button className="primary play" aria-describedby="reading" onClick={controls.play}>
          Play
        </button>
      )}
      <button aria-label="Cancel" onClick={controls.cancel}>
        ×
      </button>
    </section>
  );
}
