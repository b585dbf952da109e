import { useEffect, useRef } from 'react';

/** Moves the focus to the first usable element that one of the selectors matches, in their order. */
export function focusFirst(...selectors: string[]): void {
  for (const selector of selectors) {
    const element = document.querySelector<HTMLElement>(`${selector}:not(:disabled, [inert] *)`);
    if (element) return element.focus();
  }
}

const isUsable = (element: Element | null): element is HTMLElement =>
  element instanceof HTMLElement && element.isConnected && !element.matches('body, :disabled, [inert] *');

/** Cards leave the page as they are played, and buttons are disabled while reconnecting. Neither may lose the focus. */
export function useKeptFocus(connected: boolean): void {
  const last = useRef<Element | null>(null);
  useEffect(() => {
    const remember = () => (last.current = document.activeElement);
    addEventListener('focusin', remember);
    return () => removeEventListener('focusin', remember);
  }, []);
  useEffect(() => {
    if (!connected || isUsable(document.activeElement)) return;
    if (isUsable(last.current)) last.current.focus({ preventScroll: true });
    // End turn comes last, so that one Enter too many seldom ends a turn.
    else focusFirst('.veil button', '[data-glow=ready]', '.near .InHand button', '.near .hero', '.end');
  });
}
