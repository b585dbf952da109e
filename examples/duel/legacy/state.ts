import { globalEvent, resource } from 'knockon';
import type { Viewer } from 'knockon/client';

export const MAX_NAME = 20;
/** How long a duel for `anyone` waits for a second player. */
export const OPEN_SECONDS = 15 * 60;

/** What is known of each player. A duel that was stored by release 0.1.0 starts with none. */
export const Seats = resource<Record<string, { name?: string; present?: boolean }>>('Seats', { default: {} });
/** The duel was called off before it was dealt. */
export const Closed = resource('Closed', { default: false });
/** The player who first asked for a rematch. */
export const Challenger = resource<string | null>('Challenger', { default: null });

export const Rename = globalEvent<{ player: string; name: string }>('Rename');
/** The server sends this, since a duel that has ended takes no commands. */
export const Rematch = globalEvent<{ player: string }>('Rematch');

/** The viewers for whom a client of an older release has connected. */
export const OlderClients = resource<Viewer[]>('OlderClients', { default: [] });
export const OlderClientCame = globalEvent<{ viewer: Viewer }>('OlderClientCame');
/** Today's client says what it is in `X-Requested-With`, which Colyseus allows from any origin. */
export const CURRENT_CLIENT = 'duel-0.3';
