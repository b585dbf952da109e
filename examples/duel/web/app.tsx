import type { Replica } from 'knockon/client';
import { type ReactNode, useEffect, useState } from 'react';
import { joinDuel, newDuel } from '../join';
import { Face } from './face';
import { type Seat, invitationTo, recallSeat, rememberSeat } from './seat';
import { Table } from './table';

/** The lobby, until this tab has a seat; then the table. */
export function App(): ReactNode {
  const [seat, setSeat] = useState(recallSeat);
  const [replica, setReplica] = useState<Replica>();
  const [problem, setProblem] = useState<string>();

  function sit(next: Seat | undefined, why?: string): void {
    rememberSeat(next);
    setSeat(next);
    setReplica(undefined);
    setProblem(why);
  }

  useEffect(() => {
    if (!seat) return;
    let left = false;
    const fail = (error?: Error): void => {
      if (error && !left) sit(undefined, `That duel cannot be joined. ${error.message}`);
    };
    const joining = joinDuel(location.origin, seat.match, seat.token);
    joining.then((joined) => {
      joined.onStatus((_, error) => fail(error));
      if (!left) setReplica(joined);
    }, fail);
    return () => {
      left = true;
      joining.then((joined) => joined.close(), fail);
    };
  }, [seat]);

  async function start(opponent: 'bot' | 'friend'): Promise<void> {
    try {
      const { match, tokens } = await newDuel(location.origin, opponent);
      sit({ match, token: tokens.you, friend: tokens.friend });
    } catch (error) {
      setProblem((error as Error).message);
    }
  }

  if (seat && replica) {
    const invitation = seat.friend && invitationTo(seat.match, seat.friend);
    return <Table replica={replica} invitation={invitation} leave={() => sit(undefined)} />;
  }
  return (
    <main className="lobby">
      <div className="fan" aria-hidden>
        {(['Fireball', 'Knight', 'Thornback'] as const).map((name) => (
          <div className="card" key={name}>
            <Face name={name} />
          </div>
        ))}
      </div>
      <h1>Duel</h1>
      <p>
        {seat ? 'Taking your seat…' : 'Play cards, attack with your minions, and bring the other hero to 0.'}
      </p>
      <div className="choices">
        {seat ? (
          <button onClick={() => sit(undefined)}>Cancel</button>
        ) : (
          <>
            <button className="primary" onClick={() => start('bot')}>
              Play the bot
            </button>
            <button onClick={() => start('friend')}>Play a friend</button>
          </>
        )}
      </div>
      <p role="alert">{problem}</p>
    </main>
  );
}
