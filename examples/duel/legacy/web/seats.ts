/** Whoever holds the token has the seat. */
export interface Seat {
  readonly match: string;
  readonly token: string;
  /** When this browser first took the seat. */
  readonly since?: number;
}

// The keys under which the page has always kept these.
const [LAST, SAVED, NAME] = ['duel-seat', 'duel-seats', 'duel-name'];
const MAX_SAVED = 20;

function read<Value>(storage: Storage, key: string): Value | undefined {
  try {
    return (JSON.parse(storage.getItem(key) ?? 'null') as Value | null) ?? undefined;
  } catch {
    return undefined;
  }
}

export const linkTo = ({ match, token }: Seat) => `#${new URLSearchParams({ match, token })}`;

export function seatIn(link: string): Seat | undefined {
  const { match, token } = Object.fromEntries(new URLSearchParams(link.slice(1)));
  return link.startsWith('#') && match && token ? { match, token } : undefined;
}

/** The link to the seat that an older page had open, the first time that this page is loaded. Otherwise it is empty. */
export function takeLastSeat(): string {
  const seat = read<Seat>(sessionStorage.getItem(LAST) ? sessionStorage : localStorage, LAST);
  for (const storage of [sessionStorage, localStorage]) storage.removeItem(LAST);
  return seat ? linkTo(seat) : '';
}

export const storedName = () => localStorage.getItem(NAME)?.trim() || undefined;
export const storeName = (name: string) => localStorage.setItem(NAME, name);

export const savedSeats = () => read<Seat[]>(localStorage, SAVED) ?? [];

const store = (seats: Seat[]) => localStorage.setItem(SAVED, JSON.stringify(seats.slice(0, MAX_SAVED)));

export function saveSeat(seat: Seat): void {
  const saved = savedSeats();
  if (!saved.some(({ token }) => token === seat.token)) store([{ ...seat, since: Date.now() }, ...saved]);
}

export const forgetSeat = (seat: Seat) => store(savedSeats().filter(({ token }) => token !== seat.token));
