import type { Display, MatchReplay } from 'knockon/client';
import { useStatus } from 'knockon/react';
import { type ReactNode, useEffect, useState } from 'react';
import { Turn, Winner } from '../state';
import { useControls } from './controls';
import { displayOf } from './display';
import { ending } from './log-text';
import { useNames } from './players';
import { Table } from './table';

const PAUSE_BETWEEN_MOVES = 400;

export interface Recording {
  readonly replay: MatchReplay;
  readonly display: Display;
  /** The replay's position after the deal, and after each move. */
  readonly moves: readonly number[];
}

/** A replay also has a position for each time that a player came or left. Those have no event. */
export function recordingOf(replay: MatchReplay): Recording {
  const { replica } = replay;
  const moves: number[] = [];
  for (let position = 0, events = -1; position <= replay.length; position++) {
    replay.seek(position);
    if (!replica.hasResource(Turn) || replica.history().length === events) continue;
    events = replica.history().length;
    moves.push(position);
  }
  replay.seek(moves[0]);
  return { replay, display: displayOf(replica), moves };
}

/** A finished duel again, as this seat saw it. */
export function Replay({ recording, close }: { recording: Recording; close: () => void }): ReactNode {
  const { replay, display, moves } = recording;
  const controls = useControls(display, false);
  const { animating } = useStatus(display);
  const nameOf = useNames();
  const [at, setAt] = useState(0);
  const [wantsToPlay, setWantsToPlay] = useState(false);
  const last = moves.length - 1;
  const isPlaying = wantsToPlay && at < last;

  function goTo(move: number): void {
    if (move < 0 || move > last) return;
    // A display animates a step of one position. So the next move is reached by one, and any other is skipped to.
    replay.seek(move === at + 1 ? moves[move] - 1 : moves[move]);
    if (animating || move !== at + 1) display.skip();
    replay.seek(moves[move]);
    setAt(move);
  }

  function stepTo(move: number): void {
    setWantsToPlay(false);
    goTo(move);
  }

  function playOrPause(): void {
    if (at === last) goTo(0);
    setWantsToPlay(!isPlaying);
  }

  useEffect(() => {
    if (!isPlaying || animating) return;
    const timer = setTimeout(() => goTo(at + 1), PAUSE_BETWEEN_MOVES);
    return () => clearTimeout(timer);
  }, [isPlaying, animating, at]);

  const header = (
    <>
      <input
        type="range"
        aria-label="Move"
        max={last}
        value={at}
        onChange={({ target }) => stepTo(target.valueAsNumber)}
      />
      <button onClick={close}>Close</button>
    </>
  );
  const actions = (
    <>
      <button aria-label="Previous move" aria-disabled={at === 0} onClick={() => stepTo(at - 1)}>
        ‹
      </button>
      <button className="primary" onClick={playOrPause} autoFocus>
        {isPlaying ? 'Pause' : 'Play'}
      </button>
      <button aria-label="Next move" aria-disabled={at === last} onClick={() => stepTo(at + 1)}>
        ›
      </button>
    </>
  );
  const hasEnded = !animating && display.hasResource(Winner);
  const hint = hasEnded
    ? ending(display, nameOf)
    : at === 0
      ? `Replay of ${last} ${last === 1 ? 'move' : 'moves'}`
      : undefined;
  return <Table {...{ display, controls, header, actions, hint }} title="Replay" />;
}
