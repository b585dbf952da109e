import type { Display } from 'knockon/client';
import { useResource, useSelector } from 'knockon/react';
import { type ReactNode, useEffect, useState } from 'react';
import { Closed, Concede, Seats, Turn, Winner } from '../state';
import { Duel } from './duel';
import { InvitationLink } from './invitation-link';
import { NameField } from './name-field';
import { sendName, useConnected, useNames } from './players';
import { Replay, type Recording } from './replay';

export interface RoomProps {
  readonly display: Display;
  /** The address of the other seat, for whoever invited a friend. */
  readonly invitation: string | undefined;
  /** What went wrong with a rematch or a replay. */
  readonly problem: string | undefined;
  readonly onEnd: () => void;
  readonly leave: () => void;
  readonly rematch: () => void;
  /** Gives nothing if it fails, and then sets `problem`. */
  readonly fetchRecording: () => Promise<Recording | undefined>;
}

/** One duel: the wait for both players, the table, and the replay. */
export function Room(props: RoomProps): ReactNode {
  const { display, onEnd, fetchRecording } = props;
  const [recording, setRecording] = useState<Recording>();
  const dealt = useSelector(display, (read) => read.hasResource(Turn));
  const ended = useSelector(display, (read) => read.hasResource(Winner) || read.resource(Closed));
  useEffect(() => sendName(display), [display]);
  useEffect(() => void (ended && onEnd()), [ended, onEnd]);
  useEffect(() => () => recording?.replay.replica.close(), [recording]);
  if (!dealt) return <Waiting {...props} ended={ended} />;
  if (recording) return <Replay recording={recording} close={() => setRecording(undefined)} />;
  return <Duel {...props} watch={() => fetchRecording().then(setRecording)} />;
}

function Waiting({ display, invitation, leave, ended }: RoomProps & { ended: boolean }): ReactNode {
  const connected = useConnected(display);
  const nameOf = useNames(display);
  const other = Object.keys(useResource(display, Seats)).find((player) => player !== display.viewer);
  const isPlayer = display.viewer !== null;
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
      {isPlayer && <NameField onDone={() => sendName(display)} />}
      <div className="choices">
        <button onClick={leave}>Back to the lobby</button>
        {isPlayer && (
          <button disabled={!connected} onClick={() => display.send(Concede).catch(() => {})}>
            Call it off
          </button>
        )}
      </div>
    </main>
  );
}
