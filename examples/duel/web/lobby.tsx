import type { KnockonError } from 'knockon';
import type { LobbyClient, MatchListing, Room } from 'knockon/lobby';
import type { ReactNode } from 'react';
import { LegacyLists } from '../legacy/web/lists';
import { Face } from './face';
import { useNameField } from './fields';
import { forgetInvitation, recallInvitation } from './invitation';
import { useList, useRequest } from './requests';

const DUELS_LISTED = 10;

function describe({ players, seat, ended, scores }: MatchListing): string {
  const other = players.find((player) => player !== seat);
  return `${!ended ? 'Go back to' : scores?.[seat] ? 'Won against' : 'Lost to'} ${other}`;
}

export function Lobby({ lobby, enter }: { lobby: LobbyClient; enter: (room: Room) => void }): ReactNode {
  const { request, problem } = useRequest();
  const matches = useList(() => lobby.listMatches({ limit: DUELS_LISTED }));
  // A room opens at its last rematch, so it is listed once.
  const mine = matches.filter((match) => match === matches.find(({ room }) => room === match.room));
  const invitation = recallInvitation();
  const { nameField, nameSaved } = useNameField(lobby);
  const go = (find: () => Promise<Room>) => () => request(() => nameSaved().then(find).then(enter));

  async function playBot(): Promise<Room> {
    const room = await lobby.createRoom();
    await room.addBot();
    await room.setReady(true);
    return room;
  }

  function reopen(room: string): Promise<Room> {
    return lobby.open(room).catch((error: KnockonError) => {
      if (error.code !== 'lobby/unavailable') forgetInvitation(room);
      throw error;
    });
  }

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
      <p>Play cards, attack with your minions, and bring the other hero to 0.</p>
      <p role="alert">{problem}</p>
      {nameField}
      <div className="choices">
        <button className="primary" onClick={go(playBot)}>
          Play the bot
        </button>
        <button onClick={go(() => lobby.createRoom())}>Play a friend</button>
        <button onClick={go(() => lobby.quickPlay())}>Play anyone</button>
      </div>
      {(invitation || mine.length > 0) && (
        <section className="list" aria-label="Your duels">
          <h2>Your duels</h2>
          {invitation && <button onClick={go(() => reopen(invitation))}>Go back to your invitation</button>}
          {mine.map((match) => (
            <button key={match.id} onClick={go(() => lobby.open(match.room))}>
              {describe(match)}
            </button>
          ))}
        </section>
      )}
      <LegacyLists />
    </main>
  );
}
