/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useEffect, useErrorBoundary, useMemo, useState } from 'preact/hooks';
import { type Replica, connect } from '../../client/index';
import { messageOf } from '../../common/errors';
import type { ChatLine } from '../../lobby/client-types';
import type { Viewer } from '../../protocol/messages';
import { Table } from '../table/table';
import { type FrameSeat, SEAT_PROPERTY } from './frame-seat';
import { MATCH_ID } from './model/driven-match';
import type { MatchProps } from './props';

interface SeatProps extends MatchProps {
  readonly viewer: Viewer;
  /** The lines that the frames have said. As in a room, they outlast a match. */
  readonly chat: ChatLine[];
}

/** It lasts for one match. */
function GenericPage({ session, playtest, match, viewer }: SeatProps): JSX.Element {
  const { game } = match.rules;
  const [replica, setReplica] = useState<Replica>();
  const [error] = useErrorBoundary((thrown) => session.report(thrown));
  useEffect(() => {
    let isWanted = true;
    const report = (thrown: unknown): void => void (isWanted && thrown && session.report(thrown));
    const opened = connect(playtest.connection(match, viewer), {
      definitions: game.shared,
      onListenerError: report,
    });
    opened.then((one) => {
      one.onStatus((_, thrown) => match.players.includes(viewer ?? match.players[0]) && report(thrown));
      setReplica(one);
    }, report);
    return () => {
      isWanted = false;
      opened.then((one) => one.close(), report);
    };
  }, []);

  if (error) return <p class="playtest-bad">This view could not be drawn: {messageOf(error)}</p>;
  if (replica === undefined) return <p>Connecting…</p>;
  // A lobby sends players the scores, and by default not the result.
  const ending = match.ending && { scores: match.ending.scores };
  return <Table game={game} replica={replica} players={match.players} ending={ending} elapsed={match.time} />;
}

function frameSeatOf({ session, playtest, match, viewer, chat }: SeatProps): FrameSeat {
  const { game, players, bots } = match.rules;
  return {
    viewer,
    game: { name: game.name, players, bots: Object.keys(bots) },
    room: () => ({
      match: { id: MATCH_ID, players: match.players, ended: match.ended, ...match.ending },
      options: match.options,
      bots: playtest.bots,
      chat,
    }),
    onChange: (listener) => session.onChange(listener),
    connection: () => playtest.connection(match, viewer),
    say(text) {
      chat.push({ id: chat.length + 1, from: viewer!, name: viewer!, text });
      session.changed();
    },
    restart: () => session.travel(() => playtest.restart(playtest.start)),
  };
}

function OwnPage(props: SeatProps): JSX.Element {
  const { session, viewer } = props;
  const seat = useMemo(() => frameSeatOf(props), []);
  return (
    <iframe
      key={session.uiVersion}
      title={`The page of ${viewer ?? 'the spectator'}`}
      src={`${session.server.ui}#room=${MATCH_ID}`}
      ref={(frame) => void (frame && Object.assign(frame, { [SEAT_PROPERTY]: seat }))}
    />
  );
}

function BotList({ session, playtest, seat }: MatchProps & { readonly seat: string }): JSX.Element | null {
  const names = Object.keys(playtest.rules.bots);
  const current = playtest.bots.get(seat);
  if (names.length === 0) return null;
  // By place, since a bot may have any name.
  const choose = (place: number): void => session.act(() => playtest.setBot(seat, names[place - 1]));
  return (
    <select
      aria-label={`Who plays ${seat}`}
      onChange={({ currentTarget }) => choose(currentTarget.selectedIndex)}
    >
      <option selected={current === undefined}>You</option>
      {names.map((name) => (
        <option key={name} selected={name === current}>
          Bot: {name}
        </option>
      ))}
    </select>
  );
}

/** Numbers the matches. A new host gives out new aliases, so no replica can go on from the last one. */
function useMatchNumber({ match }: MatchProps): number {
  const counter = useMemo(() => ({ last: 0 }), []);
  return useMemo(() => ++counter.last, [match]);
}

export function Seats(props: MatchProps): JSX.Element {
  const { session, playtest, match } = props;
  const number = useMatchNumber(props);
  const chat = useMemo((): ChatLine[] => [], []);
  const Page = session.server.ui ? OwnPage : GenericPage;
  return (
    <div class="playtest-seats">
      {[...match.players, null].map((viewer) => {
        const isAuthors = viewer !== null && !playtest.bots.has(viewer);
        const hasMoved = match.moves.some(({ player }) => player === viewer);
        const whyNoUndo = isAuthors && hasMoved && match.whyNoUndo(viewer);
        return (
          <section
            key={JSON.stringify(viewer)}
            class="playtest-seat"
            aria-label={viewer === null ? 'Spectator' : `Seat ${viewer}`}
          >
            <header>
              <h2>{viewer ?? 'Spectator'}</h2>
              {viewer !== null && <BotList {...props} seat={viewer} />}
            </header>
            <div class="playtest-view">
              <Page key={number} {...props} viewer={viewer} chat={chat} />
            </div>
            {whyNoUndo && <footer>No undo: {whyNoUndo}.</footer>}
          </section>
        );
      })}
    </div>
  );
}
