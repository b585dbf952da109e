import { type Display, secondsLeft } from 'knockon/client';
import { useResource } from 'knockon/react';
import { type ReactNode, useEffect, useReducer } from 'react';
import { TURN_SECONDS, Turn } from '../state';

/** The time left in the turn. */
export function Clock({ display }: { display: Display }): ReactNode {
  const left = secondsLeft(display, useResource(display, Turn).ends);
  const [, tick] = useReducer((ticks: number) => ticks + 1, 0);
  useEffect(() => {
    const timer = setInterval(tick, 250);
    return () => clearInterval(timer);
  }, []);
  return (
    <div className={left < 10 ? 'clock late' : 'clock'} role="timer">
      <progress max={TURN_SECONDS} value={left} aria-hidden />
      {Math.round(left)} s
    </div>
  );
}
