/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Room } from '../../lobby/index';
import { Card } from './controls';
import { useSite } from './site';
import { count } from './text';

/** Within this many pixels of its end, the log follows new lines. */
const NEAR_END = 40;

/** The id of the last line that came while the log was on the screen. On a phone, it is far below the table. */
function useLastSeen(log: { readonly current: HTMLElement | null }, latest: number): number {
  const [isVisible, setVisible] = useState(true);
  const seen = useRef(latest);
  if (isVisible) seen.current = latest;
  useEffect(() => {
    const observer = new IntersectionObserver((entries) => setVisible(entries.at(-1)!.isIntersecting));
    observer.observe(log.current!);
    return () => observer.disconnect();
  }, []);
  return seen.current;
}

export function Chat({ room }: { readonly room: Room }): JSX.Element {
  const { attempt } = useSite();
  const { chat } = room.state;
  const latest = chat.at(-1)?.id ?? -1;
  const [draft, setDraft] = useState('');
  const log = useRef<HTMLDivElement>(null);
  const isAtEnd = useRef(true);
  useLayoutEffect(() => {
    if (isAtEnd.current) log.current!.scrollTop = log.current!.scrollHeight;
  }, [latest]);
  const lastSeen = useLastSeen(log, latest);
  const unseen = chat.filter(({ id, from }) => id > lastSeen && from !== room.me?.id).length;

  function noteScroll(): void {
    const { scrollHeight, scrollTop, clientHeight } = log.current!;
    isAtEnd.current = scrollHeight - scrollTop - clientHeight < NEAR_END;
  }

  function send(event: Event): void {
    event.preventDefault();
    if (draft.trim() === '') return;
    setDraft('');
    isAtEnd.current = true;
    void attempt(() =>
      room.say(draft).catch((error: unknown) => {
        setDraft((typed) => typed || draft);
        throw error;
      }),
    );
  }

  return (
    <Card title="Chat">
      <div class="site-chat" role="log" aria-label="Chat lines" tabIndex={0} ref={log} onScroll={noteScroll}>
        {chat.map(({ id, from, name, text }) => (
          <p key={id}>
            <bdi class={from === room.me?.id ? 'site-speaker site-own' : 'site-speaker'}>{name}</bdi>{' '}
            <bdi>{text}</bdi>
          </p>
        ))}
        {chat.length === 0 && <p class="site-note">No messages yet.</p>}
      </div>
      {room.me && (
        <form class="site-entry" onSubmit={send}>
          <input
            aria-label="Message"
            placeholder="Message"
            autocomplete="off"
            enterkeyhint="send"
            value={draft}
            onInput={({ currentTarget }) => setDraft(currentTarget.value)}
          />
          <button>Send</button>
        </form>
      )}
      {unseen > 0 && (
        <button type="button" class="primary site-unseen" onClick={() => log.current!.focus()}>
          {count(unseen, 'new message')}
        </button>
      )}
    </Card>
  );
}
