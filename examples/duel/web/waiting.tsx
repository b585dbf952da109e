import type { LobbyClient, Room } from 'knockon/lobby';
import { type ReactNode, useEffect, useState } from 'react';
import { Chat } from './chat';
import { LinkField, useNameField } from './fields';
import { forgetInvitation, rememberInvitation } from './invitation';
import { goTo } from './navigation';
import { useRequest } from './requests';

/** A room before its first duel. A friend who comes by the invitation can choose a name before it starts. */
export function Waiting({ lobby, room }: { lobby: LobbyClient; room: Room }): ReactNode {
  const { request, problem } = useRequest();
  const { nameField, nameSaved } = useNameField(lobby);
  const [hasAgreed, setAgreed] = useState(false);
  const { me, state, links } = room;
  const other = state.members.find(({ id }) => id !== me?.id);
  // Only `quickPlay` makes a player ready while they are alone.
  const isInviting = me !== undefined && !me.ready && !other;
  const isFriend = me !== undefined && !me.ready && me.id !== state.owner;
  // The clock starts when both are ready. So the page says so only while the other player is here too.
  const isReady = me && !me.ready && other?.online && (isFriend ? hasAgreed : other.ready);
  useEffect(() => void (isReady && room.setReady(true).catch(() => {})), [isReady]);
  useEffect(() => void (isInviting && rememberInvitation(room.id)), [isInviting]);

  function title(): string {
    if (!me) return 'Waiting for the players';
    if (other) return isFriend && !hasAgreed ? `A duel with ${other.name}` : `Waiting for ${other.name}`;
    return isInviting ? 'Waiting for your friend' : 'Waiting for an opponent';
  }

  async function leave(): Promise<void> {
    if (me) await room.leave();
    forgetInvitation(room.id);
    goTo('');
  }

  return (
    <main className="lobby">
      <h2>{title()}</h2>
      <p role="status">
        {room.status === 'connected'
          ? 'The clock starts when both players are here and ready.'
          : 'Reconnecting…'}
      </p>
      <p role="alert">{problem ?? state.problem}</p>
      {isInviting && <LinkField label="Send this link to your friend" link={links.invitation!} />}
      {me && nameField}
      <div className="choices">
        {isFriend && !hasAgreed && (
          <button className="primary" onClick={() => nameSaved().then(() => setAgreed(true))}>
            Ready
          </button>
        )}
        <button onClick={() => request(leave)}>{me ? 'Call it off' : 'Back to the lobby'}</button>
      </div>
      <LinkField label="Anyone with this link can watch" link={links.spectator} />
      {other && <Chat room={room} />}
    </main>
  );
}
