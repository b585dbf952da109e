import { type ReactNode, useEffect, useState } from 'react';
import { acceptDuel, newDuel, openDuels } from '../join';
import type { Invitation, OpenDuel } from '../lobby';
import { Face } from './face';
import { NameField } from './name-field';
import { type Seat, savedSeats } from './seat';

const REFRESH_EVERY = 2000;

interface Props {
  readonly joining: boolean;
  readonly problem: string | undefined;
  readonly accept: (asking: Promise<Invitation>) => Promise<void>;
  readonly sit: (seat: Seat | undefined) => void;
}

function useOpenDuels(): OpenDuel[] {
  const [open, setOpen] = useState<OpenDuel[]>([]);
  useEffect(() => {
    const refresh = () => openDuels(location.origin).then(setOpen, () => setOpen([]));
    const timer = setInterval(refresh, REFRESH_EVERY);
    void refresh();
    return () => clearInterval(timer);
  }, []);
  return open;
}

function Choices({ accept, sit }: Props): ReactNode {
  const { origin } = location;
  const [open, saved] = [useOpenDuels(), savedSeats()];
  const [busy, setBusy] = useState(false);
  /** A double click must not start two duels. */
  const once = (ask: () => Promise<Invitation>) => () => {
    if (busy) return;
    setBusy(true);
    void accept(ask()).finally(() => setBusy(false));
  };
  return (
    <>
      <NameField />
      <div className="choices">
        <button className="primary" onClick={once(() => newDuel(origin, 'bot'))}>
          Play the bot
        </button>
        <button onClick={once(() => newDuel(origin, 'friend'))}>Play a friend</button>
        <button onClick={once(() => newDuel(origin, 'anyone'))}>Play anyone</button>
      </div>
      <section className="list" aria-label="Open duels">
        <h2>Open duels</h2>
        {open.length === 0 && <p>Nobody is waiting just now.</p>}
        {open.map(({ match, name }) => (
          <button key={match} onClick={once(() => acceptDuel(origin, match))}>
            Join {name}
          </button>
        ))}
      </section>
      {saved.length > 0 && (
        <section className="list" aria-label="Your duels">
          <h2>Your duels</h2>
          {saved.map((seat) => (
            <button key={seat.token} onClick={() => sit(seat)}>
              Go back to{' '}
              {new Date(seat.since!).toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' })}
            </button>
          ))}
        </section>
      )}
    </>
  );
}

export function Lobby(props: Props): ReactNode {
  return (
    <main className="lobby">
      <div className="fan" aria-hidden>
        {(['Fireball', 'Knight', 'Captain'] as const).map((name) => (
          <div className="card" key={name}>
            <Face name={name} />
          </div>
        ))}
      </div>
      <h1>Duel</h1>
      <p>
        {props.joining
          ? 'Taking your seat…'
          : 'Play cards, attack with your minions, and bring the other hero to 0.'}
      </p>
      <p role="alert">{props.problem}</p>
      {props.joining ? <button onClick={() => props.sit(undefined)}>Cancel</button> : <Choices {...props} />}
    </main>
  );
}
