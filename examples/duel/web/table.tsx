import type { Replica } from 'knockon/client';
import { useComponent, useQuery, useResource, useSelector } from 'knockon/react';
import type { ReactNode } from 'react';
import { CARDS } from '../cards';
import { Card, Challenger, Hero, InHand, InPlay, OnOffer, Owner, Seats, Turn, Winner } from '../state';
import { type Controls, useControls } from './controls';
import { useKeptFocus } from './focus';
import { Menu } from './menu';
import { HeroPiece, Pile } from './pieces';
import { useConnected, useNames } from './players';
import type { RoomProps } from './room';
import { Clock, Log } from './sidebar';

/** The selected card in words, with what can be done with it. */
function Reading({ replica, controls }: { replica: Replica; controls: Controls }): ReactNode {
  const name = useComponent(replica, controls.selected, Card);
  if (!name) return null;
  const { cost, body, text } = CARDS[name];
  return (
    <section className="reading" aria-label="Selected card">
      <p id="reading">
        <b>{name}</b> {cost} mana{body && `, ${body.attack} attack, ${body.health} health`}. {text}{' '}
        <em>{controls.advice}</em>
      </p>
      {controls.play && (
        <button className="primary play" aria-describedby="reading" onClick={controls.play}>
          Play
        </button>
      )}
      <button aria-label="Cancel" onClick={controls.cancel}>
        ×
      </button>
    </section>
  );
}

/** The whole table, as one seat or a spectator sees it. */
export function Table(props: RoomProps): ReactNode {
  const { replica, problem, leave, rematch } = props;
  const { viewer } = replica;
  const controls = useControls(replica);
  const connected = useConnected(replica);
  const nameOf = useNames(replica);
  const turn = useResource(replica, Turn);
  const seats = useResource(replica, Seats);
  const challenger = useResource(replica, Challenger);
  const winner = useSelector(replica, (read) =>
    read.hasResource(Winner) ? read.resource(Winner) : undefined,
  );
  const heroes = useQuery(replica, Hero, Owner);
  const [near, far] = (heroes[1][2] === viewer ? [heroes[1], heroes[0]] : heroes).map(
    ([entity, , player]) => ({
      player,
      piece: { replica, controls, entity },
      active: !winner && turn.player === player,
      whose: player === viewer ? 'Your' : `${nameOf(player)}’s`,
    }),
  );
  const choosing = useQuery(replica, OnOffer).length > 0 && !winner;
  const myTurn = !winner && turn.player === viewer;
  const covered = winner !== undefined || (myTurn && choosing);
  useKeptFocus(connected);

  function hint(): string | undefined {
    if (!connected) return 'Reconnecting…';
    if (winner || controls.selected !== undefined || controls.notice) return undefined;
    if (seats[far.player]?.present === false)
      return `${nameOf(far.player)} is away. The clock keeps running.`;
    if (choosing) return myTurn ? undefined : `${nameOf(turn.player)} is choosing a card.`;
    if (myTurn && turn.number <= 4) return 'Pick any card to read it. Those that glow can be used.';
  }

  return (
    <main className="table">
      <header>
        <h1 aria-live="polite">
          {winner ? 'The duel is over' : myTurn ? 'Your turn' : `${nameOf(turn.player)}’s turn`}
        </h1>
        <p className="round">Turn {turn.number}</p>
        {!winner && <Clock replica={replica} />}
        <Menu {...props} concede={viewer !== null && !winner ? controls.concede : undefined} />
      </header>
      <fieldset className="felt" disabled={!connected}>
        <div className="board" inert={covered}>
          <section className="seat far">
            <HeroPiece {...far.piece} active={far.active} />
            <Pile {...far.piece} place={InHand} label={`${far.whose} hand`} />
          </section>
          <Pile {...far.piece} place={InPlay} label={`${far.whose} minions`} />
          <div className="middle">
            {connected && <Reading replica={replica} controls={controls} />}
            <p role="alert">{controls.notice}</p>
            <p role="status">{hint()}</p>
          </div>
          <Pile {...near.piece} place={InPlay} label={`${near.whose} minions`} />
          <section className="seat near">
            <HeroPiece {...near.piece} active={near.active} />
            <Pile {...near.piece} place={InHand} label={`${near.whose} hand`} />
            {viewer !== null && (
              // Unlike `disabled`, this lets the button keep the focus through the other player's turn.
              <button className="primary end" aria-disabled={!controls.endTurn} onClick={controls.endTurn}>
                End turn
              </button>
            )}
          </section>
        </div>
        {myTurn && choosing && (
          <section className="veil">
            <h2>{connected ? 'Take one card' : 'Reconnecting…'}</h2>
            <Pile {...near.piece} place={OnOffer} label="On offer" />
          </section>
        )}
        {winner && (
          <section className="veil">
            <h2>{winner === viewer ? 'You win' : `${nameOf(winner)} wins`}</h2>
            <p aria-live="polite">
              {(connected ? problem : 'Reconnecting…') ??
                (challenger && challenger !== viewer && `${nameOf(challenger)} wants a rematch.`)}
            </p>
            <div className="choices">
              {viewer !== null && (
                <button className="primary" onClick={rematch}>
                  Rematch
                </button>
              )}
              <button onClick={leave}>Back to the lobby</button>
            </div>
          </section>
        )}
      </fieldset>
      <Log replica={replica} />
    </main>
  );
}
