import type { KnockonError } from 'knockon';
import type { Connection, Display } from 'knockon/client';
import { useResource, useSelector } from 'knockon/react';
import { type ReactNode, useCallback, useEffect, useState } from 'react';
import { Concede, Turn, Winner } from '../../state';
import { useDisplay } from '../../web/display';
import { Duel } from '../../web/duel';
import { NameField } from '../../web/fields';
import { goTo, showAddress } from '../../web/navigation';
import { Notice } from '../../web/notice';
import { Names, useConnected } from '../../web/players';
import { useRequest } from '../../web/requests';
import { connectionTo, rematchDuel } from '../client';
import { Challenger, Closed, Rename, Seats } from '../state';
import { takeSeat } from './lists';
import { type Seat, forgetSeat, saveSeat, storeName, storedName } from './seats';

const NO_SEAT = ['colyseus/unauthorized', 'server/no-match', 'server/no-seat'];
const BAD_LINK = 'Check that you have the whole link, or ask for a new one.';
const UNREACHABLE = 'The server did not answer. Check your connection, and reload the page.';

/** Takes the seat that a token stands for. */
export function LegacyRoom({ seat }: { seat: Seat }): ReactNode {
  const [connection] = useState(() => connectionTo(location.origin, seat.match, seat.token));
  const { display, error } = useDisplay(connection);
  const isGone = NO_SEAT.includes((error as KnockonError)?.code);
  // A copied address must give nobody the seat.
  useEffect(() => showAddress(location.pathname), []);
  useEffect(() => void (isGone && forgetSeat(seat)), [isGone]);
  if (error) return <Notice title="That duel cannot be joined" problem={isGone ? BAD_LINK : UNREACHABLE} />;
  return display ? <Seated {...{ seat, display, connection }} /> : <Notice title="Opening the duel…" />;
}

function Seated({
  seat,
  display,
  connection,
}: {
  seat: Seat;
  display: Display;
  connection: Connection;
}): ReactNode {
  const { viewer } = display;
  const { request, problem } = useRequest();
  const connected = useConnected(display);
  const [seats, challenger] = [useResource(display, Seats), useResource(display, Challenger)];
  const isDealt = useSelector(display, (read) => read.hasResource(Turn));
  const isOver = useSelector(display, (read) => read.hasResource(Winner) || read.resource(Closed));
  const nameOf = useCallback((player: string) => seats[player]?.name || player, [seats]);
  useEffect(() => (isOver ? forgetSeat(seat) : saveSeat(seat)), [isOver]);

  const rename = (name: string) => (storeName(name), display.send(Rename, { name }));
  useEffect(() => {
    const name = storedName();
    if (name && viewer !== null && name !== nameOf(viewer)) rename(name).catch(() => {});
  }, []);

  const others = Object.keys(seats).filter((player) => player !== viewer);
  const leave = () => goTo('');
  const nameField = viewer !== null && !isOver && <NameField name={nameOf(viewer)} rename={rename} />;
  const rematch = viewer !== null && (
    <>
      <p aria-live="polite">
        {problem ?? (challenger && challenger !== viewer && `${nameOf(challenger)} wants a rematch.`)}
      </p>
      <button
        className="primary"
        onClick={() => request(() => rematchDuel(location.origin, seat.match, seat.token).then(takeSeat))}
      >
        Rematch
      </button>
    </>
  );

  if (isDealt) {
    const away = others.find((player) => seats[player].present === false);
    return (
      <Names value={nameOf}>
        <Duel {...{ display, connection, away, rematch, leave }} menu={nameField} />
      </Names>
    );
  }
  if (isOver) return <Notice title="This duel was called off" />;
  return (
    <main className="lobby">
      <h2>Waiting for {viewer === null ? 'the players' : others[0] ? nameOf(others[0]) : 'an opponent'}</h2>
      <p role="status">{connected ? 'The clock starts when both players are here.' : 'Reconnecting…'}</p>
      {nameField}
      <div className="choices">
        <button onClick={leave}>Back to the lobby</button>
        {viewer !== null && <button onClick={() => request(() => display.send(Concede))}>Call it off</button>}
      </div>
    </main>
  );
}
