import { useQuery, useResource, useSelector, useStatus } from 'knockon/react';
import { type ReactNode, useTransition } from 'react';
import { Challenger, OnOffer, Seats, Turn, Winner, heroOf } from '../state';
import { Clock } from './clock';
import { useControls } from './controls';
import { ending } from './log-text';
import { Menu } from './menu';
import { Pile } from './pieces';
import { useConnected, useNames } from './players';
import type { RoomProps } from './room';
import { Table } from './table';

type Props = RoomProps & { readonly watch: () => Promise<void> };

function Result({ display, problem, rematch, watch, leave }: Props): ReactNode {
  const { viewer } = display;
  const connected = useConnected(display);
  const nameOf = useNames(display);
  const [isLoading, load] = useTransition();
  const [winner, challenger] = [useResource(display, Winner), useResource(display, Challenger)];
  return (
    <>
      <h2>{winner === viewer ? 'You win' : `${nameOf(winner)} wins`}</h2>
      <p className="ending">{ending(display)}</p>
      <p aria-live="polite">
        {(!connected ? 'Reconnecting…' : isLoading ? 'Loading the replay…' : problem) ??
          (challenger && challenger !== viewer && `${nameOf(challenger)} wants a rematch.`)}
      </p>
      <div className="choices">
        {viewer !== null && (
          <button className="primary" onClick={rematch}>
            Rematch
          </button>
        )}
        <button aria-disabled={isLoading} onClick={() => isLoading || load(watch)}>
          Watch again
        </button>
        <button onClick={leave}>Back to the lobby</button>
      </div>
    </>
  );
}

/** The table of a duel that is being played, and then its result. */
export function Duel(props: Props): ReactNode {
  const { display } = props;
  const { viewer } = display;
  const controls = useControls(display, true);
  const connected = useConnected(display);
  const { animating, pending } = useStatus(display);
  const nameOf = useNames(display);
  const turn = useResource(display, Turn);
  const seats = useResource(display, Seats);
  const isOver = useSelector(display, (read) => read.hasResource(Winner));
  const isChoosing = useQuery(display, OnOffer).length > 0;
  const isMyTurn = turn.player === viewer;

  function hint(): string | undefined {
    if (!connected) return 'Reconnecting…';
    if (isOver || animating) return undefined;
    const away = Object.keys(seats).find((player) => player !== viewer && seats[player].present === false);
    if (away) return `${nameOf(away)} is away. The clock keeps running.`;
    if (isChoosing) return isMyTurn ? undefined : `${nameOf(turn.player)} is choosing a card.`;
    if (isMyTurn && turn.number <= 4) return 'Pick any card to read it. Those that glow can be used.';
  }

  function cover(): ReactNode {
    // The result waits until the last hit has been shown, and the server has confirmed it.
    if (isOver) return !animating && pending === 0 && <Result {...props} />;
    if (!isMyTurn || !isChoosing) return undefined;
    return (
      <>
        <h2>{connected ? 'Take one card' : 'Reconnecting…'}</h2>
        <Pile
          display={display}
          controls={controls}
          entity={heroOf(display, turn.player)}
          place={OnOffer}
          label="On offer"
        />
      </>
    );
  }

  const title = isOver ? 'The duel is over' : isMyTurn ? 'Your turn' : `${nameOf(turn.player)}’s turn`;
  const header = (
    <>
      {!isOver && <Clock display={display} />}
      <Menu {...props} concede={viewer !== null && !isOver ? controls.concede : undefined} />
    </>
  );
  // Unlike `disabled`, `aria-disabled` lets a button keep the focus through the other player's turn.
  const actions = viewer !== null && (
    <>
      <button aria-disabled={!controls.undo} onClick={controls.undo}>
        Undo
      </button>
      <button className="primary end" aria-disabled={!controls.endTurn} onClick={controls.endTurn}>
        End turn
      </button>
    </>
  );
  return (
    <Table
      {...{ display, controls, title, header, actions }}
      hint={hint()}
      cover={cover()}
      disabled={!connected}
    />
  );
}
