import type { Display } from 'knockon/client';
import { useQuery, useResource, useSelector, useStatus } from 'knockon/react';
import type { ReactNode } from 'react';
import { Hero, InHand, InPlay, Owner, Turn, Winner } from '../state';
import type { Controls } from './controls';
import { useKeptFocus } from './focus';
import { Log, useCaption, useLog } from './log';
import { HeroPiece, Pile } from './pieces';
import { useNames } from './players';
import { Reading } from './reading';

interface Props {
  readonly display: Display;
  readonly controls: Controls;
  readonly title: string;
  /** What the header has after the turn. */
  readonly header: ReactNode;
  /** The buttons beside the near hero. */
  readonly actions: ReactNode;
  /** What to say in the middle, if there is nothing more urgent. Without one, it is the last line of the log. */
  readonly hint?: string;
  /** Lies over the cards, and takes the focus. */
  readonly cover?: ReactNode;
  readonly disabled?: boolean;
}

/** The whole table, as one seat or a spectator sees it, in a duel or in its replay. */
export function Table({
  display,
  controls,
  title,
  header,
  actions,
  hint,
  cover,
  disabled = false,
}: Props): ReactNode {
  const { viewer } = display;
  const { animating, pending } = useStatus(display);
  const nameOf = useNames();
  const rows = useLog(display);
  const caption = useCaption(display, rows);
  const turn = useResource(display, Turn);
  const isOver = useSelector(display, (read) => read.hasResource(Winner));
  const heroes = useQuery(display, Hero, Owner);
  const [near, far] = (heroes[1][2] === viewer ? [heroes[1], heroes[0]] : heroes).map(
    ([entity, , player]) => ({
      piece: { display, controls, entity },
      active: !isOver && turn.player === player,
      whose: player === viewer ? 'Your' : `${nameOf(player)}’s`,
    }),
  );
  const isReading = controls.selected !== undefined && !disabled;
  const isQuiet = !isReading && !controls.notice;
  const refusal = animating || disabled ? undefined : controls.refusal;
  useKeptFocus(!disabled);

  return (
    <main className="table">
      <header>
        <hgroup>
          <h1 aria-live="polite">{title}</h1>
          <p className="round">Turn {turn.number}</p>
        </hgroup>
        {header}
      </header>
      <fieldset className="felt" disabled={disabled}>
        <div className="board" data-busy={animating || pending > 0} inert={Boolean(cover)}>
          <section className="seat far">
            <HeroPiece {...far.piece} active={far.active} />
            <Pile {...far.piece} place={InHand} label={`${far.whose} hand`} />
            <Pile {...far.piece} place={InPlay} label={`${far.whose} minions`} />
          </section>
          <div className="middle">
            {isReading && <Reading display={display} controls={controls} />}
            <p role="alert">{controls.notice}</p>
            <p role="status">{isQuiet && !refusal && hint}</p>
            {/* A screen reader gets a refusal from the card, and the caption from the log. */}
            <p className={refusal && 'refusal'} aria-hidden>
              {isQuiet && (refusal ?? (!hint && !cover && caption))}
            </p>
            {isQuiet && animating && <button onClick={() => display.skip()}>Skip</button>}
          </div>
          <section className="seat near">
            <Pile {...near.piece} place={InPlay} label={`${near.whose} minions`} />
            <HeroPiece {...near.piece} active={near.active} />
            <Pile {...near.piece} place={InHand} label={`${near.whose} hand`} />
          </section>
          <div className="actions">{actions}</div>
        </div>
        {cover && <section className="veil">{cover}</section>}
      </fieldset>
      <Log rows={rows} />
    </main>
  );
}
