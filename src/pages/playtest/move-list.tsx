/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { formatValue } from '../../index';
import { clockText } from './clock-bar';
import type { Move } from './model/moves';
import type { MatchProps } from './props';

/** The list has this many moves on each side of the present one. */
const SHOWN = 100;

function Notes({ session, playtest, match }: MatchProps): JSX.Element {
  const { misfit, later, areBotsHeld, bots } = playtest;
  return (
    <div class="playtest-notes" role="status" aria-label="Position">
      {misfit && (
        <p class="playtest-bad">
          Move {match.moves.length + 1} no longer fits: {misfit.reason}.
        </p>
      )}
      {match.differsAt !== undefined && (
        <p class="playtest-bad">
          After move {match.differsAt}, the world is not as it was in the recording. The rules may have
          changed.
        </p>
      )}
      {later.length > 0 && (
        <p>
          {later.length === 1 ? '1 later move is' : `${later.length} later moves are`} kept until you play on.
          {areBotsHeld && bots.size > 0 && ' The bots wait.'}{' '}
          <button onClick={() => session.act(() => playtest.playOn())}>Play on from here</button>
        </p>
      )}
      {match.ended && <p>The match is over. Result: {formatValue(match.ending?.result)}</p>}
    </div>
  );
}

function MoveText({ move: { player, label, time, cannotUndo } }: { readonly move: Move }): JSX.Element {
  return (
    <>
      <span>
        {player !== undefined && <strong>{player} </strong>}
        {label}
        {cannotUndo && <small> No undo: {cannotUndo}</small>}
      </span>{' '}
      {time > 0 && <time>{clockText(time)}</time>}
    </>
  );
}

export function MoveList(props: MatchProps): JSX.Element {
  const { session, playtest, match } = props;
  const { moves, played } = playtest.position;
  const list = useRef<HTMLOListElement>(null);
  useEffect(() => {
    // `scrollIntoView` would also scroll the page.
    const current = list.current!.querySelector<HTMLElement>('[aria-current]')!;
    const { scrollTop, clientHeight } = list.current!;
    const least = current.offsetTop + 2 * current.offsetHeight - clientHeight;
    list.current!.scrollTop = Math.min(Math.max(scrollTop, least), current.offsetTop);
  }, [played, match]);

  const goTo = (count: number): void => session.travel(() => playtest.goTo(count));
  const step = (by: number): void => session.travel(() => playtest.step(by));
  const first = Math.max(0, played - SHOWN);
  const counts = Array.from(
    { length: Math.min(moves.length, played + SHOWN) - first + 1 },
    (_, at) => first + at,
  );
  return (
    <section class="playtest-moves" aria-label="Moves so far">
      <h2>
        Move {played} of {moves.length}
      </h2>
      <div class="playtest-steps">
        <button
          aria-label="Previous move"
          aria-disabled={played === 0}
          onClick={() => played > 0 && step(-1)}
        >
          ‹
        </button>
        <MoveSlider played={played} length={moves.length} goTo={goTo} />
        <button
          aria-label="Next move"
          aria-disabled={played === moves.length}
          onClick={() => played < moves.length && step(1)}
        >
          ›
        </button>
      </div>
      <ol ref={list} aria-label="Move list">
        {counts.map((count) => (
          <li
            key={count}
            class={
              count <= played
                ? ''
                : playtest.misfit && count === played + 1
                  ? 'playtest-bad'
                  : 'playtest-later'
            }
          >
            <button aria-current={count === played ? 'step' : undefined} onClick={() => goTo(count)}>
              <small>{count}</small> {count === 0 ? <span>Start</span> : <MoveText move={moves[count - 1]} />}
            </button>
          </li>
        ))}
      </ol>
      <Notes {...props} />
    </section>
  );
}

/** Its value is set only when the position changes, or each tick of the clock would take it from the author's hand. */
function MoveSlider({
  played,
  length,
  goTo,
}: {
  played: number;
  length: number;
  goTo(count: number): void;
}): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => void (input.current!.valueAsNumber = played), [played, length]);
  return (
    <input
      ref={input}
      type="range"
      aria-label="Go to move"
      min={0}
      max={length}
      onChange={({ currentTarget }) => goTo(currentTarget.valueAsNumber)}
    />
  );
}
