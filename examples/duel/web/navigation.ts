import { useSyncExternalStore } from 'react';

/** The link that this tab has open. It is empty in the lobby. */
const currentLink = (): string => history.state?.link ?? location.hash;

function subscribe(listener: () => void): () => void {
  addEventListener('popstate', listener);
  return () => removeEventListener('popstate', listener);
}

export const useLink = () => useSyncExternalStore(subscribe, currentLink);

/** Gives a duel, or the lobby, its own entry in the browser's history. */
export function goTo(link: string): void {
  history.pushState({ link }, '', location.pathname);
  dispatchEvent(new PopStateEvent('popstate'));
}

/** Changes the address that the browser shows, and so what a player would copy. A reload still opens the same link. */
export function showAddress(address: string): void {
  history.replaceState({ link: currentLink() }, '', address);
}

/** A visitor who arrives by a link gets the lobby behind it, so that Back does not leave the site. */
export function arrive(link: string): void {
  if (history.state?.link !== undefined) return;
  history.replaceState({ link: '' }, '', location.pathname);
  if (link) goTo(link);
}
