import { type LobbyClient, type Room, joinLobby } from 'knockon/lobby';
import { type ReactNode, useRef } from 'react';
import { LegacyRoom } from '../legacy/web/room';
import { seatIn, storedName } from '../legacy/web/seats';
import { Lobby } from './lobby';
import { goTo, useLink } from './navigation';
import { problemOf, useOpened } from './requests';
import { RoomPage } from './room';

export function App(): ReactNode {
  const link = useLink();
  const seat = seatIn(link);
  return seat ? <LegacyRoom key={link} seat={seat} /> : <Visit link={link} />;
}

/** The lobby keeps a guest's token in the browser, so each visit is by the same player. */
function Visit({ link }: { link: string }): ReactNode {
  const { value: lobby, error } = useOpened(() => joinLobby(location.origin, { name: storedName() }));
  /** A room that the lobby's page has already opened. */
  const entered = useRef<Room>(undefined);

  function enter(room: Room): void {
    entered.current = room;
    goTo(room.links.room);
  }

  async function open(lobby: LobbyClient): Promise<Room> {
    const room = entered.current;
    entered.current = undefined;
    return room ?? lobby.open(link);
  }

  if (!lobby)
    return (
      <main className="lobby">
        <h1>Duel</h1>
        <p role="alert">{error && problemOf(error)}</p>
        {error && <button onClick={() => location.reload()}>Try again</button>}
      </main>
    );
  return link ? (
    <RoomPage key={link} lobby={lobby} open={() => open(lobby)} />
  ) : (
    <Lobby lobby={lobby} enter={enter} />
  );
}
