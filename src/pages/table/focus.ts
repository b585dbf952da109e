import type { RefObject } from 'preact';
import { useLayoutEffect } from 'preact/hooks';

const CONTROLS = '.kt-option:not([aria-disabled="true"]), .kt-form :is(input, select, textarea)';

const firstControlIn = (element: HTMLElement): HTMLElement | undefined =>
  [...element.querySelectorAll<HTMLElement>(CONTROLS)].find((control) => !control.closest('[hidden]'));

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
    const next = isByKeyboard ? firstControlIn(home.current) : undefined;
    (next ?? home.current).focus({ preventScroll: !next });
  });
}
