/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { type Scores, scoreOf } from '../../bots/scores';
import { type Replica, secondsLeft } from '../../client/index';
import { equalValues } from '../../index';
import type { Scene } from './scene';
import { Value } from './value';

export interface Ending {
  readonly scores?: Scores;
  readonly result?: unknown;
}

function verdict({ players, replica: { viewer } }: Scene, scores: Scores | undefined): string {
  if (!scores) return 'Game over';
  const best = Math.max(...players.map((player) => scoreOf(scores, player)));
  const winners = players.filter((player) => scoreOf(scores, player) === best);
  if (best === 0) return 'Nobody wins';
  if (players.length === 1 && best < 1) return 'Game over';
  if (players.length > 1 && winners.length === players.length) return 'A draw';
  if (winners.length > 1) return `${new Intl.ListFormat('en').format(winners)} share the win`;
  return winners[0] === viewer ? 'You win' : `${winners[0]} wins`;
}

/** One line that says how things stand for the viewer. */
export function statusText(scene: Scene, ending: Ending | undefined, isAsked: boolean): string {
  const { status, viewer } = scene.replica;
  if (ending) return verdict(scene, ending.scores);
  if (status !== 'connected') return status === 'closed' ? 'Disconnected' : 'Reconnecting…';
  if (viewer === null) return 'Watching';
  if (isAsked) return 'Your move';
  return scene.game.flows && scene.players.length > 1 ? 'Waiting for others' : `Playing as ${viewer}`;
}

/** What the verdict leaves out: scores other than a plain win or draw, and a result that is not the scores. */
export function Result({ ending: { scores, result } }: { ending: Ending }): JSX.Element {
  const isPlain = Object.values(scores ?? {}).every((score = 0) => [0, 0.5, 1].includes(score));
  return (
    <>
      {!isPlain && <Value value={scores} />}
      {result !== undefined && !equalValues(result, scores) && (
        <div>
          <Value value={result} />
        </div>
      )}
    </>
  );
}

interface ClockProps {
  readonly replica: Replica;
  readonly deadline: number;
  readonly elapsed?: number;
}

export function Clock({ replica, deadline, elapsed }: ClockProps): JSX.Element {
  const read = (): number =>
    Math.ceil(elapsed === undefined ? secondsLeft(replica, deadline) : Math.max(0, deadline - elapsed));
  const [, setSeconds] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setSeconds(read()), 250);
    return () => clearInterval(timer);
  }, [replica, deadline, elapsed]);
  const seconds = read();
  const two = (count: number): string => String(Math.floor(count) % 60).padStart(2, '0');
  const minutes =
    seconds < 3600 ? Math.floor(seconds / 60) : `${Math.floor(seconds / 3600)}:${two(seconds / 60)}`;
  return (
    <span role="timer" aria-label="Time left" class={seconds <= 10 ? 'kt-clock kt-urgent' : 'kt-clock'}>
      {minutes}:{two(seconds)}
    </span>
  );
}
