import type { ReactNode } from 'react';
import { goTo } from '../../web/navigation';
import { useList, useRequest } from '../../web/requests';
import { acceptDuel, openDuels } from '../client';
import type { Invitation } from '../tokens';
import { linkTo, savedSeats } from './seats';

export const takeSeat = ({ match, tokens }: Invitation) => goTo(linkTo({ match, token: tokens.you }));

/** The duels of the token API that wait for anyone, and those in which this browser has a seat. */
export function LegacyLists(): ReactNode {
  const { request, problem } = useRequest();
  const [open, saved] = [useList(() => openDuels(location.origin)), savedSeats()];
  if (open.length + saved.length === 0 && !problem) return null;
  return (
    <section className="list" aria-label="Other duels">
      <h2>Other duels</h2>
      {problem && <p role="alert">{problem}</p>}
      {open.map(({ match, name }) => (
        <button key={match} onClick={() => request(() => acceptDuel(location.origin, match).then(takeSeat))}>
          Join {name}
        </button>
      ))}
      {saved.map((seat) => (
        <button key={seat.token} onClick={() => goTo(linkTo(seat))}>
          Go back to {new Date(seat.since!).toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' })}
        </button>
      ))}
    </section>
  );
}
