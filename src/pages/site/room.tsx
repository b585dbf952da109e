/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import type { Room } from '../../lobby/index';
import { type Place, homeAddress, replaceAddress, roomAddress } from './address';
import { Chat } from './chat';
import { Card, CopyField, Link, Pending, RequestButton, startAtTop } from './controls';
import { Instructions } from './instructions';
import { EarlierMatch, Match, Rematch } from './match';
import { Members } from './members';
import { useSite } from './site';
import { useChanges, useOpened } from './use-opened';

function Links({ room }: { readonly room: Room }): JSX.Element {
  const { players } = useSite().lobby.game;
  const { invitation, spectator } = room.links;
  const hasFreeSeat = room.state.phase === 'waiting' && room.state.members.length < players.max;
  return (
    <Card title="Invite">
      {invitation && hasFreeSeat && (
        <CopyField
          label="Invitation link"
          hint="A friend who opens it takes a free seat."
          link={invitation}
        />
      )}
      <CopyField label="Spectator link" hint="Anyone who opens it can watch." link={spectator} />
    </Card>
  );
}

function Leave({ room }: { readonly room: Room }): JSX.Element {
  const { go } = useSite();
  return <RequestButton request={() => room.leave().then(() => go(homeAddress()))}>Leave room</RequestButton>;
}

function OpenRoom({ room, wanted }: { readonly room: Room; readonly wanted?: string }): JSX.Element {
  useChanges(room, (listener) => room.onChange(listener));
  const { phase, match, problem } = room.state;
  // The address changes if this is the latest match, so that the page follows a rematch.
  const earlier = useMemo(() => (wanted === match?.id ? undefined : wanted), [room, wanted]);
  useEffect(() => {
    if (earlier === undefined) replaceAddress(roomAddress(room));
  }, [room, earlier]);
  useEffect(() => {
    // The button that began the match is gone. Someone who is typing in the chat is left there.
    if (document.activeElement === document.body) startAtTop();
  }, [match?.id]);

  if (phase === 'closed' || room.status === 'closed')
    return (
      <Pending
        error={phase === 'closed' ? 'This room has closed.' : 'The connection to this room has ended.'}
        retry={() => location.reload()}
      />
    );
  return (
    <>
      {room.status === 'reconnecting' && (
        <p class="site-offline" role="alert">
          The connection is lost. Reconnecting…
        </p>
      )}
      <div class={match ? 'site-columns site-playing' : 'site-columns'}>
        <div class="site-column">
          {!room.me && <p class="site-note">You are watching.</p>}
          {problem && (
            <p class="site-card site-problem" role="alert">
              {problem}
            </p>
          )}
          {earlier ? (
            <>
              <p class="site-card site-banner">
                This is an earlier match. <Link to={roomAddress(room)}>Go to the latest</Link>
              </p>
              <EarlierMatch room={room} id={earlier} />
            </>
          ) : match ? (
            <Match room={room} match={match}>
              {match.ended && room.me && <Rematch room={room} />}
            </Match>
          ) : (
            <>
              <Members room={room} />
              <Links room={room} />
            </>
          )}
        </div>
        <div class="site-column">
          <Instructions />
          <Chat room={room} />
          {match && <Members room={room} />}
          {match && <Links room={room} />}
          {room.me && <Leave room={room} />}
        </div>
      </div>
    </>
  );
}

export function RoomPage({
  place,
  onOpen,
}: {
  readonly place: Place;
  onOpen(room?: Room): void;
}): JSX.Element {
  const { lobby } = useSite();
  const opened = useOpened(async () => place.room ?? lobby.open(place.link!), [place]);
  useEffect(() => onOpen(opened.value), [opened.value]);
  return opened.value ? <OpenRoom room={opened.value} wanted={place.match} /> : <Pending {...opened} />;
}
