import type { LobbyClient, Room } from 'knockon/lobby';
import { type ReactNode, useEffect, useReducer, useState } from 'react';
import { ChatButton } from './chat';
import { useDisplay } from './display';
import { Duel } from './duel';
import { LinkField } from './fields';
import { forgetInvitation } from './invitation';
import { goTo, showAddress } from './navigation';
import { Notice } from './notice';
import { Rematch } from './rematch';
import { problemOf, useOpened } from './requests';
import { Waiting } from './waiting';

/** One room of the lobby: the wait for both players, their duel, and each rematch. */
export function RoomPage({ lobby, open }: { lobby: LobbyClient; open: () => Promise<Room> }): ReactNode {
  const { value: room, error } = useOpened(open);
  const [, update] = useReducer((changes: number) => changes + 1, 0);
  useEffect(() => {
    if (!room) return;
    showAddress(room.me ? room.links.room : room.links.spectator);
    update();
    return room.onChange(update);
  }, [room]);

  if (error) return <Notice title="That duel cannot be joined" problem={problemOf(error)} />;
  if (!room) return <Notice title="Opening the duel…" />;
  const { phase, match } = room.state;
  if (match) return <Match key={match.id} room={room} />;
  return phase === 'closed' ? (
    <Notice title="This duel was called off" />
  ) : (
    <Waiting lobby={lobby} room={room} />
  );
}

function Match({ room }: { room: Room }): ReactNode {
  const [connection] = useState(() => room.connection(room.state.match!.id));
  const { display, error } = useDisplay(connection);
  useEffect(() => forgetInvitation(room.id), []);
  if (error) return <Notice title="That duel cannot be joined" problem={problemOf(error)} />;
  if (!display) return <Notice title="Opening the duel…" />;

  const { members, phase } = room.state;
  function leave(): void {
    // After the end, this tells the other player that there will be no rematch.
    if (room.me && phase === 'ended' && room.status === 'connected')
      room
        .leave()
        .catch(() => {})
        .finally(() => goTo(''));
    else goTo('');
  }

  return (
    <Duel
      {...{ display, connection, leave }}
      away={members.find(({ online, seat }) => !online && seat !== display.viewer)?.seat}
      chat={<ChatButton room={room} />}
      menu={<LinkField label="Anyone with this link can watch" link={room.links.spectator} />}
      rematch={room.me && <Rematch room={room} />}
    />
  );
}
