/** @jsxImportSource preact */
import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { connect } from '../../client/index';
import type { Room, RoomMatch } from '../../lobby/index';
import { Table } from '../table/table';
import { Pending, RequestButton } from './controls';
import { useSite } from './site';
import { listOf } from './text';
import { readPages } from './use-list';
import { useOpened } from './use-opened';

interface MatchProps {
  readonly room: Room;
  readonly match: RoomMatch;
  /** Shown under the result. */
  readonly children?: ComponentChildren;
}

export function Match({ room, match, children }: MatchProps): JSX.Element {
  const { game } = useSite();
  const opened = useOpened(
    () => connect(room.connection(match.id), { definitions: game.shared }),
    [room, match.id],
  );
  const { value: replica } = opened;
  const [failure, setFailure] = useState<{ replica: unknown; error?: Error }>();
  useEffect(() => replica?.onStatus((_, error) => setFailure(error && { replica, error })), [replica]);
  if (replica === undefined) return <Pending {...opened} />;
  // The server may have new rules, and only a new page has those.
  if (failure?.replica === replica) return <Pending error={failure.error} retry={() => location.reload()} />;
  return (
    <Table
      key={match.id}
      game={game}
      replica={replica}
      players={match.players}
      ending={match.ended ? match : undefined}
    >
      {children}
    </Table>
  );
}

/** A room knows only its latest match, so this one is looked up in the player's own list. */
export function EarlierMatch({ room, id }: { readonly room: Room; readonly id: string }): JSX.Element {
  const { lobby } = useSite();
  const found = useOpened(async () => {
    const isWanted = (match: RoomMatch): boolean => match.id === id;
    const match = (
      await readPages(
        (page) => lobby.listMatches(page),
        (matches) => matches.some(isWanted),
      )
    ).find(isWanted);
    if (match === undefined) throw new Error('That match is not one of yours.');
    return match;
  }, [id]);
  return found.value ? <Match room={room} match={found.value} /> : <Pending {...found} />;
}

export function Rematch({ room }: { readonly room: Room }): JSX.Element {
  const { members, rematch, declinedBy } = room.state;
  const me = room.me!;
  const names = (ids: readonly string[]): string =>
    listOf(members.filter(({ id }) => ids.includes(id)).map(({ id, name }) => (id === me.id ? 'You' : name)));
  const hasAsked = rematch.includes(me.id);
  const isAsked = !hasAsked && rematch.length > 0;
  const gone = members.filter(({ left }) => left).map(({ id }) => id);

  function text(): string {
    const awaited = members.filter(({ id, bot }) => !bot && !rematch.includes(id)).map(({ id }) => id);
    if (hasAsked)
      return awaited.length > 0
        ? `Waiting for ${names(awaited)} to accept a rematch.`
        : 'Starting the rematch…';
    if (isAsked) return `${names(rematch)} asked for a rematch.`;
    if (gone.length > 0) return `${names(gone)} left the room.`;
    return declinedBy ? `${names([declinedBy])} declined the rematch.` : 'The match is over.';
  }

  return (
    <section class="site-rematch" aria-label="Rematch">
      <p role="status">{text()}</p>
      <div class="site-row" hidden={gone.length > 0}>
        <RequestButton
          primary={!hasAsked}
          request={() => (hasAsked ? room.declineRematch() : room.askRematch())}
        >
          {hasAsked ? 'Call off rematch' : isAsked ? 'Accept rematch' : 'Rematch'}
        </RequestButton>
        {isAsked && <RequestButton request={() => room.declineRematch()}>Decline rematch</RequestButton>}
      </div>
    </section>
  );
}
