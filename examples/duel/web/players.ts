import type { Display } from 'knockon/client';
import { useResource, useStatus } from 'knockon/react';
import { Rename, Seats } from '../state';
import { recallName } from './seat';

export const useConnected = (display: Display) => useStatus(display).status === 'connected';

/** Gives the name that a player chose, or else the name of their seat. */
export function useNames(display: Display): (player: string) => string {
  const seats = useResource(display, Seats);
  return (player) => seats[player]?.name || player;
}

/** Tells the duel the name that this browser remembers. If that fails, the old name stays. */
export function sendName(display: Display): void {
  const name = recallName().trim();
  if (display.viewer === null || !name || name === display.resource(Seats)[display.viewer]?.name) return;
  display.send(Rename, { name }).catch(() => {});
}
