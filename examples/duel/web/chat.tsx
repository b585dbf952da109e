import type { Room } from 'knockon/lobby';
import { type ReactNode, useRef, useState } from 'react';
import { useRequest } from './requests';

/** The room's chat. A spectator can only read it. */
export function Chat({ room }: { room: Room }): ReactNode {
  const { request, problem } = useRequest();
  const [text, setText] = useState('');

  async function say(): Promise<void> {
    if (text.trim() === '') return;
    await room.say(text);
    // The player may have gone on typing.
    setText((latest) => (latest.startsWith(text) ? latest.slice(text.length) : latest));
  }

  return (
    <section className="chat">
      <div className="lines" tabIndex={0}>
        <div role="log" aria-label="Chat">
          {room.state.chat.map(({ id, name, text }) => (
            <p key={id}>
              <b>{name}</b> {text}
            </p>
          ))}
        </div>
      </div>
      {room.me && (
        <form className="row" onSubmit={(event) => (event.preventDefault(), request(say))}>
          <input
            aria-label="Message"
            placeholder="Message"
            value={text}
            onChange={({ target }) => setText(target.value)}
          />
          <button>Send</button>
        </form>
      )}
      {problem && <p role="alert">{problem}</p>}
    </section>
  );
}

/** The table has no room for the chat, so it opens in a dialog. The button counts the lines that are unread. */
export function ChatButton({ room }: { room: Room }): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const { chat } = room.state;
  const latest = chat.at(-1)?.id ?? -1;
  const [read, setRead] = useState(latest);
  const unread = chat.filter(({ id, from }) => id > read && from !== room.me?.id).length;
  return (
    <>
      <button
        data-unread={unread || undefined}
        aria-label={unread ? `Chat, ${unread} unread` : 'Chat'}
        onClick={() => dialog.current!.showModal()}
      >
        Chat
      </button>
      <dialog ref={dialog} aria-label="Chat" onClose={() => setRead(latest)}>
        <Chat room={room} />
        <button onClick={() => dialog.current!.close()}>Back to the duel</button>
      </dialog>
    </>
  );
}
