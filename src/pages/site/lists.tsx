/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { messageOf } from '../../common/errors';
import type { RoomListing } from '../../lobby/index';
import { matchAddress, roomAddress } from './address';
import { Card, Link, RequestButton } from './controls';
import { useSite } from './site';
import { count, fieldsOf, listOf, optionsText, outcomeText, titleOf, valueText } from './text';
import { type List, useList } from './use-list';

interface RowsProps {
  readonly list: List<unknown>;
  /** The text for a list with no rows. */
  readonly none: string;
  readonly children?: readonly JSX.Element[];
}

function Rows({ list: { error, more }, none, children }: RowsProps): JSX.Element {
  const note = error ? messageOf(error) : children ? children.length === 0 && none : 'Loading…';
  return (
    <>
      <ul class="site-list">{children}</ul>
      {note && <p class="site-note">{note}</p>}
      {more && (
        <button type="button" onClick={more}>
          Show more
        </button>
      )}
    </>
  );
}

/** For each field of the options, the simple values that a listed room has had, as JSON. */
function useSeenValues(rooms: readonly RoomListing[] = []): Map<string, Set<string>> {
  const { current: seen } = useRef(new Map<string, Set<string>>());
  for (const [field, value] of rooms.flatMap(({ options }) => fieldsOf(options)))
    if (typeof value !== 'object') seen.set(field, (seen.get(field) ?? new Set()).add(JSON.stringify(value)));
  return seen;
}

export function PublicRooms(): JSX.Element {
  const { lobby, go } = useSite();
  const [search, setSearch] = useState('');
  const [chosen, setChosen] = useState<Record<string, string>>({});
  const options = Object.fromEntries(
    Object.entries(chosen).flatMap(([field, json]) => (json ? [[field, JSON.parse(json)]] : [])),
  );
  const list = useList((page) => lobby.listRooms({ ...page, options }), JSON.stringify(options));
  const seen = useSeenValues(list.items);
  const rooms = list.items?.filter(({ names }) =>
    names.join('\n').toLowerCase().includes(search.trim().toLowerCase()),
  );
  const isFiltered = search !== '' || Object.keys(options).length > 0;

  async function join(id: string): Promise<void> {
    const room = await lobby.open(id);
    go(roomAddress(room), room);
  }

  return (
    <Card title="Public rooms">
      {(isFiltered || Boolean(rooms?.length)) && (
        <div class="site-row site-filter" role="search">
          <label class="site-field">
            Filter by player
            <input
              type="search"
              value={search}
              onInput={({ currentTarget }) => setSearch(currentTarget.value)}
            />
          </label>
          {[...seen].map(([field, values]) => (
            <label class="site-field" key={field}>
              Filter by {titleOf(field).toLowerCase()}
              <select
                onChange={({ currentTarget }) => setChosen({ ...chosen, [field]: currentTarget.value })}
              >
                <option value="">Any</option>
                {[...values].map((json) => (
                  <option key={json} value={json}>
                    {valueText(JSON.parse(json))}
                  </option>
                ))}
              </select>
            </label>
          ))}
        </div>
      )}
      <Rows
        list={list}
        none={isFiltered ? 'No room fits the filter.' : 'Nobody is waiting in a public room.'}
      >
        {rooms?.map(({ id, names, options, freeSeats }) => (
          <li key={id}>
            <span>
              <bdi>{listOf(names)}</bdi>
              <small>
                {[Number.isFinite(freeSeats) && count(freeSeats, 'free seat'), optionsText(options)]
                  .filter(Boolean)
                  .join(' · ')}
              </small>
            </span>
            <RequestButton label={`Join ${listOf(names)}`} request={() => join(id)}>
              Join
            </RequestButton>
          </li>
        ))}
      </Rows>
    </Card>
  );
}

export function MyMatches(): JSX.Element {
  const { lobby } = useSite();
  const list = useList((page) => lobby.listMatches(page));
  return (
    <Card title="My matches">
      <Rows list={list} none="You have not played yet.">
        {list.items?.map(({ id, room, seat, players, ended, scores }) => {
          const others = players.filter((player) => player !== seat);
          return (
            <li key={id}>
              <Link to={matchAddress(room, id)}>
                {others.length > 0 ? (
                  <>
                    With <bdi>{listOf(others)}</bdi>
                  </>
                ) : (
                  'On your own'
                )}
              </Link>
              <span class={ended ? 'site-tag' : 'site-tag site-good'}>
                {ended ? outcomeText(scores, seat, players) : 'In play'}
              </span>
            </li>
          );
        })}
      </Rows>
    </Card>
  );
}
