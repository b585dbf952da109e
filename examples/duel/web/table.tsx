import type { Replica } from 'knockon/client';
import { useQuery, useResource, useSelector } from 'knockon/react';
import { type ReactNode, useSyncExternalStore } from 'react';
import { Hero, InHand, InPlay, OnOffer, Owner, Turn, Winner } from '../state';
import { useControls } from './controls';
import { HeroPiece, Pile } from './pieces';
import { Clock, Log } from './sidebar';

interface Props {
  readonly replica: Replica;
  /** The address of the other seat, for whoever started a duel for two. */
  readonly invitation: string | undefined;
  readonly leave: () => void;
}

/** The whole table, as one seat or a spectator sees it. */
export function Table({ replica, invitation, leave }: Props): ReactNode {
  const { viewer } = replica;
  const controls = useControls(replica);
  const status = useSyncExternalStore(replica.onStatus, () => replica.status);
  const turn = useResource(replica, Turn);
  const winner = useSelector(replica, (read) =>
    read.hasResource(Winner) ? read.resource(Winner) : undefined,
  );
  const heroes = useQuery(replica, Hero, Owner);
  const [near, far] = (heroes[1][2] === viewer ? [heroes[1], heroes[0]] : heroes).map(
    ([entity, , player]) => ({
      piece: { replica, controls, entity },
      active: !winner && turn.player === player,
      whose: player === viewer ? 'Your' : `${player}’s`,
    }),
  );
  const choosing = useQuery(replica, OnOffer).length > 0;
  const myTurn = !winner && turn.player === viewer;

  function hint(): string | undefined {
    if (status !== 'connected') return 'Reconnecting…';
    if (controls.aiming) return 'Pick a target';
    if (choosing && !myTurn && !winner) return `${turn.player} is choosing a card`;
  }

  return (
    <main className="table">
      <div className="felt">
        <section className="seat far">
          <HeroPiece {...far.piece} active={far.active} />
          <Pile {...far.piece} place={InHand} label={`${far.whose} hand`} />
        </section>
        <Pile {...far.piece} place={InPlay} label={`${far.whose} minions`} />
        <div className="middle">
          <p role="alert">{controls.refusal}</p>
          <p role="status">{hint()}</p>
        </div>
        <Pile {...near.piece} place={InPlay} label={`${near.whose} minions`} />
        <section className="seat near">
          <HeroPiece {...near.piece} active={near.active} />
          <Pile {...near.piece} place={InHand} label={`${near.whose} hand`} />
        </section>
        {myTurn && choosing && (
          <section className="veil">
            <h2>Take one card</h2>
            <Pile {...near.piece} place={OnOffer} label="On offer" />
          </section>
        )}
        {winner && (
          <section className="veil">
            <h2>{winner === viewer ? 'You win' : `${winner} wins`}</h2>
            <button className="primary" onClick={leave} autoFocus>
              New duel
            </button>
          </section>
        )}
      </div>
      <aside>
        <p className="round">Turn {turn.number}</p>
        <h1>{winner ? 'The duel is over' : myTurn ? 'Your turn' : `${turn.player}’s turn`}</h1>
        {!winner && <Clock replica={replica} />}
        {viewer !== null && !winner && (
          <button className={myTurn ? 'primary' : undefined} onClick={controls.endTurn}>
            End turn
          </button>
        )}
        {invitation && !winner && (
          <p className="invitation">
            <a href={invitation} target="_blank" rel="noreferrer">
              Open the other seat
            </a>{' '}
            in a new tab, or send that link to a friend.
          </p>
        )}
        <Log replica={replica} />
        {viewer === null || winner ? (
          <button onClick={leave}>Leave</button>
        ) : (
          <button onClick={() => confirm('Give up this duel?') && controls.concede()}>Concede</button>
        )}
      </aside>
    </main>
  );
}
