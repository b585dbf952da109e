import { type Connection, type Display, replayMatch } from 'knockon/client';
import { useQuery, useResource, useSelector, useStatus } from 'knockon/react';
import { type ReactNode, useEffect, useState } from 'react';
import { duel } from '../game';
import { OnOffer, Turn, Winner, heroOf } from '../state';
import { Clock } from './clock';
import { useControls } from './controls';
import { ending } from './log-text';
import { Menu } from './menu';
import { Pile } from './pieces';
import { useConnected, useNames } from './players';
import { type Recording, Replay, recordingOf } from './replay';
import { useRequest } from './requests';
import { Table } from './table';

interface Props {
  readonly display: Display;
  /** The same seat again, for the replay. */
  readonly connection: Connection;
  /** The seat of a player who is not connected. */
  readonly away: string | undefined;
  readonly leave: () => void;
  // What the room adds to the header, the menu and the result.
  readonly chat?: ReactNode;
  readonly menu: ReactNode;
  readonly rematch: ReactNode;
}

type LiveProps = Props & { readonly watch: () => Promise<void> };

/** The table of a duel that is being played, then its result, and its replay. */
export function Duel(props: Props): ReactNode {
  const [recording, setRecording] = useState<Recording>();
  useEffect(() => () => recording?.replay.replica.close(), [recording]);
  const watch = async () =>
    setRecording(recordingOf(await replayMatch(props.connection, { definitions: duel.shared })));
  if (recording) return <Replay recording={recording} close={() => setRecording(undefined)} />;
  return <Live {...props} watch={watch} />;
}

function Result({ display, rematch, watch, leave }: LiveProps): ReactNode {
  const connected = useConnected(display);
  const nameOf = useNames();
  const { request, isBusy, problem } = useRequest();
  const winner = useResource(display, Winner);
  return (
    <>
      <h2>{winner === display.viewer ? 'You win' : `${nameOf(winner)} wins`}</h2>
      <p className="ending">{ending(display, nameOf)}</p>
      {rematch}
      <div className="choices">
        <button aria-disabled={isBusy} onClick={() => request(watch)}>
          Watch again
        </button>
        <button onClick={leave}>Back to the lobby</button>
      </div>
      <p aria-live="polite">
        {!connected
          ? 'Reconnecting…'
          : isBusy
            ? 'Loading the replay…'
            : problem && 'The replay could not be loaded.'}
      </p>
    </>
  );
}

function Live(props: LiveProps): ReactNode {
  const { display, away, chat, menu, leave } = props;
  const { viewer } = display;
  const controls = useControls(display, true);
  const connected = useConnected(display);
  const { animating, pending } = useStatus(display);
  const nameOf = useNames();
  const turn = useResource(display, Turn);
  const isOver = useSelector(display, (read) => read.hasResource(Winner));
  const isChoosing = useQuery(display, OnOffer).length > 0;
  const isMyTurn = turn.player === viewer;

  function hint(): string | undefined {
    if (!connected) return 'Reconnecting…';
    if (isOver || animating) return undefined;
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
      <div className="tools">
        {chat}
        <Menu {...{ display, leave }} concede={viewer !== null && !isOver ? controls.concede : undefined}>
          {menu}
        </Menu>
      </div>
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
