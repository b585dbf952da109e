import type { Entity } from 'knockon';

const MOVEMENTS = ['transform', 'translate', 'scale', 'rotate'];
const running = new Set<Animation>();

/** The element of a card or hero. There is none before the table is on the page. */
export const pieceOf = (entity: Entity | undefined) =>
  document.querySelector<HTMLElement>(`[data-entity="${entity}"]`);

const withoutMovement = (keyframe: Keyframe): Keyframe =>
  Object.fromEntries(Object.entries(keyframe).filter(([property]) => !MOVEMENTS.includes(property)));

/** Animates an element. For a player who prefers reduced motion, it only fades, and takes as long. */
export function play(element: Element | null, keyframes: Keyframe[], duration: number): Promise<unknown> {
  if (!element) return Promise.resolve();
  const isStill = matchMedia('(prefers-reduced-motion: reduce)').matches;
  const eased = keyframes.map((keyframe) => ({ easing: 'ease-in-out', ...keyframe }));
  const animation = element.animate(isStill ? eased.map(withoutMovement) : eased, duration);
  running.add(animation);
  animation.onfinish = animation.oncancel = () => running.delete(animation);
  return animation.finished;
}

/** Waits. It is an empty animation, so that `stopAll` ends it too. */
export const pause = (duration: number) => play(document.querySelector('.board'), [], duration);

/** Ends every animation. The code that awaits one gets an `AbortError`, and so goes no further. */
export function stopAll(): void {
  for (const animation of running) animation.cancel();
}

/** Shows an element above the table, centred on `box`, for as long as its animation lasts. */
export function playAbove(element: HTMLElement, box: DOMRect, keyframes: Keyframe[], duration: number) {
  const { x, y } = centreOf(box);
  element.classList.add('effect');
  element.ariaHidden = 'true';
  Object.assign(element.style, { left: `${x}px`, top: `${y}px` });
  document.body.append(element);
  const playing = play(element, keyframes, duration);
  const remove = () => element.remove();
  playing.then(remove, remove);
  return playing;
}

const centreOf = ({ x, y, width, height }: DOMRect) => ({ x: x + width / 2, y: y + height / 2 });

/** The `translate` that moves the centre of one box to that of another, or a share of the way. */
export function towards(from: DOMRect, to: DOMRect, share = 1): string {
  const [start, end] = [centreOf(from), centreOf(to)];
  return `${(end.x - start.x) * share}px ${(end.y - start.y) * share}px`;
}

function boxesOfCards(): Map<string, [HTMLElement, DOMRect]> {
  const cards = [...document.querySelectorAll<HTMLElement>('.card[data-entity]')];
  return new Map(cards.map((card) => [card.dataset.entity!, [card, card.getBoundingClientRect()]]));
}

/** Calls `show`, and moves each card from its old place to its new one. A new card comes from `origin`. */
export async function moveCards(show: () => void, duration: number, origin?: Element | null): Promise<void> {
  const before = boxesOfCards();
  show();
  // React has rendered by the next frame, and the browser has not yet painted.
  await new Promise(requestAnimationFrame);
  const moves = [...boxesOfCards()].map(([id, [card, to]]) => {
    const [old, from = origin?.getBoundingClientRect()] = before.get(id) ?? [];
    if (!from) return;
    const offset = towards(to, from).replace(' ', ', ');
    const zIndex = old === card ? 'auto' : 5;
    const start = { transform: `translate(${offset}) scale(${from.height / to.height})`, zIndex };
    return play(
      card,
      [
        { ...start, opacity: old === card ? 1 : 0.4 },
        { transform: 'none', zIndex, opacity: 1 },
      ],
      duration,
    );
  });
  await Promise.all(moves);
}
