import type { AnyEvent, Entity, Payload } from 'knockon';
import type { Display, PastEvent } from 'knockon/client';
import { Undone } from 'knockon/server';
import { createRoot } from 'react-dom/client';
import { CARDS, type CardName } from '../cards';
import {
  Attack,
  BeginTurn,
  Damage,
  Died,
  Drew,
  InPlay,
  Owner,
  Played,
  Returned,
  Take,
  heroOf,
} from '../state';
import { Face } from './face';
import { moveCards, pause, pieceOf, play, playAbove, stopAll, towards } from './motion';

/** One event. Until `show` is called, the display and the page have the state from before it. */
interface Step<E extends AnyEvent> {
  readonly display: Display;
  readonly entity: Entity;
  readonly payload: Payload<E>;
  readonly show: () => void;
}

type Animate<E extends AnyEvent = AnyEvent> = (step: Step<E>) => Promise<unknown>;

const on = <E extends AnyEvent>(event: E, animate: Animate<E>) => [event, animate as Animate] as const;
const boxOf = (entity: Entity | undefined) => pieceOf(entity)?.getBoundingClientRect();
const deckOf = (hero: Entity | undefined) => pieceOf(hero)?.querySelector('.deck');
const middle = () => document.querySelector('.middle')!.getBoundingClientRect();
const label = (className: string, textContent = '') =>
  Object.assign(document.createElement('div'), { className, textContent });

/** A spell flies from the hand to its target. Another player's spell stops on the way, so that it can be read. */
async function cast(name: CardName, from: DOMRect, to: DOMRect, isOwn: boolean): Promise<void> {
  const card = label('card');
  const root = createRoot(card);
  root.render(<Face name={name} />);
  // It stops above the caption, if the screen has room there.
  const { x, y, width } = middle();
  const clearance = 5.8 * parseFloat(getComputedStyle(document.body).fontSize);
  const rest = new DOMRect(x, Math.max(y - clearance, clearance), width, 0);
  const resting = { translate: '0 0', scale: 1, opacity: 1 };
  const keyframes = [
    { translate: towards(rest, from), scale: 0.5, opacity: isOwn ? 1 : 0 },
    ...(isOwn ? [] : [0.25, 0.75].map((offset) => ({ ...resting, offset }))),
    { translate: towards(rest, to), scale: 0.35, opacity: 0.6 },
  ];
  await playAbove(card, rest, keyframes, isOwn ? 350 : 1400).finally(() => root.unmount());
}

/** Shows which minion used its ability, and on whom. */
async function showAbility(minion: Entity, to: DOMRect): Promise<void> {
  const from = boxOf(minion);
  if (!from) return;
  await play(pieceOf(minion), [{}, { scale: 1.2, filter: 'brightness(1.5)' }, {}], 350);
  await playAbove(label('bolt'), to, [{ translate: towards(to, from) }, { translate: '0 0' }], 300);
}

const animations = new Map<AnyEvent, Animate>([
  on(BeginTurn, async ({ display, entity, show }) => {
    show();
    if (display.get(entity, Owner) !== display.viewer) return pause(300);
    const shown = [0.2, 0.8].map((offset) => ({ offset, opacity: 1, scale: 1 }));
    return playAbove(
      label('banner', 'Your turn'),
      middle(),
      [{ opacity: 0, scale: 0.7 }, ...shown, { opacity: 0 }],
      800,
    );
  }),

  on(Drew, ({ entity, show }) => moveCards(show, 400, deckOf(entity))),

  on(Take, ({ display, entity, show }) =>
    moveCards(show, 400, deckOf(heroOf(display, display.get(entity, Owner)!))),
  ),

  on(Played, async ({ display, entity, payload: { player, card, target }, show }) => {
    const isOwn = player === display.viewer;
    if (CARDS[card].body) return moveCards(show, isOwn ? 300 : 700);
    const [from, to] = [boxOf(entity), boxOf(target)];
    return Promise.all([moveCards(show, 300), from && to && cast(card, from, to, isOwn)]);
  }),

  on(Attack, async ({ entity, payload: { target }, show }) => {
    const [from, to] = [boxOf(entity), boxOf(target)];
    show();
    if (!from || !to) return;
    const strike = [
      { zIndex: 5 },
      { offset: 0.3, translate: towards(from, to, -0.1), scale: 1.15, filter: 'brightness(1.4)' },
      { offset: 0.6, translate: towards(from, to, 0.75), scale: 1.15 },
      { zIndex: 5 },
    ];
    void play(pieceOf(entity), strike, 650);
    // The damage is shown when the attacker hits, and not when it is back.
    return pause(0.6 * 650);
  }),

  on(Damage, async ({ entity, payload: { amount, ability }, show }) => {
    const box = boxOf(entity);
    if (!box) return;
    if (ability) await showAbility(ability, box);
    show();
    const rise = [
      { scale: 0.4 },
      { offset: 0.15, scale: 1.2 },
      { offset: 0.7, opacity: 1 },
      { opacity: 0, translate: '0 -1rem' },
    ];
    void playAbove(label('wound', `−${amount}`), box, rise, 900);
    void play(
      pieceOf(entity),
      [0, -5, 5, -3, 0].map((degrees) => ({ rotate: `${degrees}deg` })),
      350,
    );
    return pause(600);
  }),

  on(Died, async ({ entity, show }) => {
    await play(
      pieceOf(entity),
      [{}, { opacity: 0, scale: 0.6, rotate: '15deg', filter: 'grayscale(1)' }],
      400,
    );
    return Promise.all([moveCards(show, 250), pause(400)]);
  }),

  on(Returned, async ({ display, entity, show }) => {
    const [from, deck] = [boxOf(entity), deckOf(display.get(entity, InPlay))?.getBoundingClientRect()];
    if (from && deck)
      await play(
        pieceOf(entity),
        [{ zIndex: 5 }, { zIndex: 5, translate: towards(from, deck), scale: 0.2, opacity: 0 }],
        450,
      );
    return moveCards(show, 250);
  }),

  on(Undone, ({ show }) => moveCards(show, 300)),
]);

/** Plays the animation of one shared event. The signal aborts when the player skips it. */
export function animate(
  display: Display,
  { event, entity, payload }: PastEvent,
  show: () => void,
  signal: AbortSignal,
) {
  // The cards are dealt before there is a table.
  if (!document.querySelector('.board')) return;
  signal.addEventListener('abort', stopAll);
  return animations.get(event)?.({ display, entity: entity!, payload, show });
}
