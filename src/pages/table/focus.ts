import type { RefObject } from 'preact';
import { useLayoutEffect } from 'preact/hooks';

const FIRST_CONTROL = '.kt-option:not([aria-disabled="true"]), .kt-form :is(input, select, textarea)';

/**
 * When a render removes the focused control, this focuses the first of the next ones, or `home` until there is one.
 * It does nothing if the focus is outside `root`.
 */
export function useKeptFocus(root: RefObject<HTMLElement | null>, home: RefObject<HTMLElement | null>): void {
  // This runs before the render changes the page.
  const before = root.current?.ownerDocument.activeElement;
  const wasInside = !!before && root.current!.contains(before);
  const isByKeyboard = wasInside && before.matches(':focus-visible');
  useLayoutEffect(() => {
    if (!wasInside || !home.current) return;
    const { activeElement, body } = home.current.ownerDocument;
    if (activeElement !== body && activeElement !== home.current) return;
    // After a tap, focusing a field would open a phone's keyboard.
    const next = isByKeyboard ? home.current.querySelector<HTMLElement>(FIRST_CONTROL) : null;
    (next ?? home.current).focus({ preventScroll: next === null });
  });
}

const isOnButton = ({ target }: Event): boolean => (target as Element).closest('button') !== null;

/** A quick host may show the next prompt before the second half of a double click, which must not answer it. */
export function ignoreDoubleClick(event: MouseEvent): void {
  if (event.detail !== 2 || !isOnButton(event)) return;
  event.stopPropagation();
  event.preventDefault();
}

/** The same, for an Enter key that is held down. */
export function ignoreHeldEnter(event: KeyboardEvent): void {
  if (event.repeat && event.key === 'Enter' && !(event.target instanceof HTMLTextAreaElement))
    event.preventDefault();
}
