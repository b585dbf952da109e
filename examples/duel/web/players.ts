import type { Replica } from 'knockon/client';
import { useResource } from 'knockon/react';
import { useSyncExternalStore } from 'react';
import { Rename, Seats } from '../state';
import { recallName } from './seat';

export const useConnected = (replica: Replica) =>
  useSyncExternalStore(replica.onStatus, () => replica.status) === 'connected';

/** Gives the name that a player chose, or else the name of their seat. */
export function useNames(replica: Replica): (player: string) => string {
  const seats = useResource(replica, Seats);
  return (player) => seats[player]?.name || player;
}

/** Tells the duel the name that this browser remembers. If that fails, the old name stays. */
export function sendName(replica: Replica): void {
  const name = recallName().trim();
  if (replica.viewer === null || !name || name === replica.resource(Seats)[replica.viewer]?.name) return;
  replica.send(Rename, { name }).catch(() => {});
}
