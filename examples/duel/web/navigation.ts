import type { Seat } from './seat';

/** Gives a duel its own entry in the browser's history, after the lobby's. So Back leads to the lobby, and Forward returns. */
export function navigate(seat: Seat | undefined): void {
  if (seat && !history.state) history.pushState(seat, '');
  else history.replaceState(seat ?? null, '');
}

/** Calls `listener` with the seat that Back or Forward has led to. Returns a function to stop. */
export function onNavigate(listener: (seat: Seat | undefined) => void): () => void {
  const onPop = ({ state }: PopStateEvent) => listener((state as Seat | null) ?? undefined);
  addEventListener('popstate', onPop);
  return () => removeEventListener('popstate', onPop);
}
