import type { Replica } from 'knockon/client';
import { useResource, useSelector } from 'knockon/react';
import { type ReactNode, useEffect } from 'react';
import { Closed, Concede, Seats, Turn, Winner } from '../state';
import { InvitationLink } from './invitation-link';
import { NameField } from './name-field';
import { sendName, useConnected, useNames } from './players';
import { Table } from './table';

export interface RoomProps {
  readonly replica: Replica;
  /** The address of the other seat, for whoever invited a friend. */
  readonly invitation: string | undefined;
  /** What went wrong with a rematch. */
  readonly problem: string | undefined;
  readonly onEnd: () => void;
  readonly leave: () => void;
  readonly rematch: () => void;
}

/** One duel: the wait for both players, and then the table. */
export function Room(props: RoomProps): ReactNode {
  const { replica, onEnd } = props;
  const dealt = useSelector(replica, (read) => read.hasResource(Turn));
  const ended = useSelector(replica, (read) => read.hasResource(Winner) || read.resource(Closed));
  useEffect(() => sendName(replica), [replica]);
  useEffect(() => void (ended && onEnd()), [ended, onEnd]);
  return dealt ? <Table {...props} /> : <Waiting {...props} ended={ended} />;
}

function Waiting({ replica, invitation, leave, ended }: RoomProps & { ended: boolean }): ReactNode {
  const connected = useConnected(replica);
  const nameOf = useNames(replica);
  const other = Object.keys(useResource(replica, Seats)).find((player) => player !== replica.viewer);
  const isPlayer = replica.viewer !== null;
  const awaited = !isPlayer
    ? 'the players'
    : invitation
      ? 'your friend'
      : other
        ? nameOf(other)
        : 'an opponent';

  if (ended) {
    return (
      <main className="lobby">
        <h2>This duel was called off</h2>
        <button className="primary" onClick={leave} autoFocus>
          Back to the lobby
        </button>
      </main>
    );
  }
  return (
    <main className="lobby">
      <h2>Waiting for {awaited}</h2>
      <p role="status">{connected ? 'The clock starts when both players are here.' : 'Reconnecting…'}</p>
      {invitation && <InvitationLink address={invitation} />}
      {isPlayer && <NameField onDone={() => sendName(replica)} />}
      <div className="choices">
        <button onClick={leave}>Back to the lobby</button>
        {isPlayer && (
          <button disabled={!connected} onClick={() => replica.send(Concede).catch(() => {})}>
            Call it off
          </button>
        )}
      </div>
    </main>
  );
}
