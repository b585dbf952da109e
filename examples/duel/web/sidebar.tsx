import type { Replica } from 'knockon/client';
import { useResource, useSelector } from 'knockon/react';
import { type ReactNode, useEffect, useState } from 'react';
import { type LogLine, Logged, type Subject, TURN_SECONDS, Turn } from '../state';
import { useNames } from './players';

/** The time left in the turn. The server's clock comes with each update, and ours fills the gaps. */
export function Clock({ replica }: { replica: Replica }): ReactNode {
  const { ends } = useResource(replica, Turn);
  const elapsed = useSelector(replica, (read) => read.elapsed);
  const [left, setLeft] = useState(ends - elapsed);
  useEffect(() => {
    const start = performance.now();
    const update = (): void => setLeft(Math.max(0, ends - elapsed - (performance.now() - start) / 1000));
    const timer = setInterval(update, 250);
    update();
    return () => clearInterval(timer);
  }, [ends, elapsed]);
  return (
    <div className={left < 10 ? 'clock late' : 'clock'} role="timer">
      <progress max={TURN_SECONDS} value={left} aria-hidden />
      {Math.round(left)} s
    </div>
  );
}

const linesOf = (replica: Replica) =>
  replica.history().flatMap(({ event, payload }) => (event === Logged ? [payload as LogLine] : []));

/** What has happened, newest first. The host keeps it, so it is the same after a reload. */
export function Log({ replica }: { replica: Replica }): ReactNode {
  const nameOf = useNames(replica);
  const [lines, setLines] = useState(() => linesOf(replica));
  useEffect(() => {
    const update = () => setLines(linesOf(replica));
    const stops = [replica.onCommit(update), replica.onStatus(update)];
    update();
    return () => stops.forEach((stop) => stop());
  }, [replica]);

  const who = (player: string) => (player === replica.viewer ? 'you' : nameOf(player));
  const whose = (player: string) => (player === replica.viewer ? 'your' : `${nameOf(player)}’s`);
  const what = ({ player, card }: Subject) => (card ? `${whose(player)} ${card}` : who(player));

  function describe(line: LogLine): string {
    const { player, card } = line.who;
    switch (line.kind) {
      case 'turn':
        return `${whose(player)} turn`;
      case 'timeUp':
        return `${who(player)} ran out of time`;
      case 'conceded':
        return `${who(player)} gave up`;
      case 'played':
        return `${who(player)} played ${card}${line.target ? ` on ${what(line.target)}` : ''}`;
      case 'attacked':
        return `${what(line.who)} attacked ${what(line.target!)}`;
      case 'hurt':
        return `${what(line.who)} took ${line.amount}`;
    }
  }

  return (
    // Rows are rewritten as the log moves down, so a screen reader must not announce each change.
    <div className="log" role="log" aria-label="Log" aria-live="off" tabIndex={0}>
      {lines
        .map((line, at) => (
          <p key={at} className={line.kind}>
            {describe(line)}
          </p>
        ))
        .reverse()}
    </div>
  );
}
