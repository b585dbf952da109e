/** All that a tab must remember. The game itself is on the server. */
export interface Seat {
  readonly match: string;
  readonly token: string;
  /** The other seat's token, for whoever started a duel for two. */
  readonly friend?: string;
}

// Session storage outlives a reload but belongs to one tab, so two tabs can face each other.
const KEY = 'duel-seat';

export function recallSeat(): Seat | undefined {
  return (JSON.parse(sessionStorage.getItem(KEY) ?? 'null') as Seat | null) ?? undefined;
}

export function rememberSeat(seat: Seat | undefined): void {
  sessionStorage.setItem(KEY, JSON.stringify(seat ?? null));
}

export function invitationTo(match: string, token: string): string {
  return `${location.origin}/#${new URLSearchParams({ match, token })}`;
}

/** Takes the seat in the address, and clears it away so that a copied address gives nobody that seat. */
export function takeInvitation(): void {
  const { match, token } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  if (!match || !token) return;
  rememberSeat({ match, token });
  history.replaceState(null, '', location.pathname);
}
