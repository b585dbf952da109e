import { useRef } from 'preact/hooks';

// A quick host can show the next prompt between the halves of a double click, or while a key is held down.

/** Gives a capturing listener that stops the second half of a double click on a button. */
export function useSingleClicks(): (event: MouseEvent) => void {
  const last = useRef<DOMRect | undefined>(undefined);
  return (event) => {
    const { clientX: x, clientY: y, detail, target } = event;
    const box = last.current;
    const button = (target as Element).closest('button');
    // The button of a card covers the whole card.
    last.current = (button?.matches('.kt-card > *') ? button.parentElement : button)?.getBoundingClientRect();
    // A phone also counts quick taps on two neighbouring squares as a double tap.
    const isSamePlace = box && x >= box.left && x <= box.right && y >= box.top && y <= box.bottom;
    if (detail !== 2 || !isSamePlace) return;
    event.stopPropagation();
    event.preventDefault();
  };
}

export function ignoreHeldEnter(event: KeyboardEvent): void {
  if (event.repeat && event.key === 'Enter' && !(event.target instanceof HTMLTextAreaElement))
    event.preventDefault();
}
