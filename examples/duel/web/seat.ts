/** All that a browser must remember. The game itself is on the server. */
export interface Seat {
  readonly match: string;
  readonly token: string;
  /** The other seat's token, for whoever invited a friend. */
  readonly friend?: string;
  /** When this browser first took the seat. */
  readonly since?: number;
}

const [CURRENT, SAVED, NAME] = ['duel-seat', 'duel-seats', 'duel-name'];
const MAX_SAVED = 20;

function read<Value>(storage: Storage, key: string): Value | undefined {
  try {
    return (JSON.parse(storage.getItem(key) ?? 'null') as Value | null) ?? undefined;
  } catch {
    return undefined;
  }
}

/** A tab keeps its own seat, so two tabs can face each other. A new tab takes the seat that was used last. */
export const recallSeat = () =>
  read<Seat>(sessionStorage.getItem(CURRENT) ? sessionStorage : localStorage, CURRENT);

/** The seats that the lobby offers to go back to. */
export const savedSeats = () => read<Seat[]>(localStorage, SAVED) ?? [];

export function rememberSeat(seat: Seat | undefined): void {
  for (const storage of [sessionStorage, localStorage])
    storage.setItem(CURRENT, JSON.stringify(seat ?? null));
  const saved = savedSeats();
  if (!seat || saved.some(({ token }) => token === seat.token)) return;
  localStorage.setItem(SAVED, JSON.stringify([{ ...seat, since: Date.now() }, ...saved].slice(0, MAX_SAVED)));
}

export function forgetSeat(seat: Seat): void {
  localStorage.setItem(SAVED, JSON.stringify(savedSeats().filter(({ token }) => token !== seat.token)));
}

export const recallName = () => localStorage.getItem(NAME) ?? '';
export const rememberName = (name: string) => localStorage.setItem(NAME, name);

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
