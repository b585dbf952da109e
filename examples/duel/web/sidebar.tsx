import { type Entity, optional } from 'knockon';
import type { Replica } from 'knockon/client';
import { useEvent, useQuery, useResource, useSelector } from 'knockon/react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { Attack, Card, Damage, Owner, Played, TURN_SECONDS, TimeUp, Turn } from '../state';

const LOG_LINES = 50;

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

/** The events that this seat may see, in words. The newest is first. */
export function Log({ replica }: { replica: Replica }): ReactNode {
  const [lines, setLines] = useState<{ key: number; text: string; tone: string }[]>([]);
  const count = useRef(0);
  const say = (text: string, tone = ''): void => {
    const key = count.current++;
    setLines((old) => [{ key, text, tone }, ...old.slice(0, LOG_LINES)]);
  };
  // Events are heard before the next render, so these rows still hold a minion that has just died.
  const rows = useQuery(replica, Owner, optional(Card));
  const who = (player: string): string => (player === replica.viewer ? 'you' : player);
  const what = (entity: Entity): string => {
    const [, owner, card] = rows.find(([other]) => other === entity) ?? [];
    return card ?? replica.get(entity, Card) ?? (owner ? who(owner) : 'a minion');
  };
  useEvent(replica, Played, ({ player, card, target }) =>
    say(`${who(player)} played ${card}${target ? ` on ${what(target)}` : ''}`),
  );
  useEvent(replica, Attack, ({ target }, attacker) => say(`${what(attacker)} attacked ${what(target)}`));
  useEvent(replica, Damage, ({ amount }, entity) => say(`${what(entity)} took ${amount}`, 'harm'));
  useEvent(replica, TimeUp, () => say('time ran out'));
  return (
    <div className="log" role="log">
      {lines.map(({ key, text, tone }) => (
        <p key={key} className={tone}>
          {text}
        </p>
      ))}
    </div>
  );
}
