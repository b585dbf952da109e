import type { Display } from 'knockon/client';
import { type ReactNode, useRef } from 'react';
import { STARTING_HEALTH, TURN_SECONDS } from '../state';
import { useConnected } from './players';

interface Props {
  readonly display: Display;
  readonly leave: () => void;
  readonly concede?: () => void;
  readonly children: ReactNode;
}

/** The rules, and the ways out. The browser closes the dialog on Escape, and restores the focus. */
export function Menu({ display, leave, concede, children }: Props): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const connected = useConnected(display);
  const close = () => dialog.current!.close();

  function giveUp(): void {
    if (!confirm('Give up this duel?')) return;
    close();
    concede?.();
  }

  return (
    <>
      <button onClick={() => dialog.current!.showModal()}>Menu</button>
      <dialog ref={dialog} aria-label="Menu">
        <button className="primary" onClick={close}>
          Back to the duel
        </button>
        <p>
          Bring the other hero from {STARTING_HEALTH} to 0. Each turn lasts {TURN_SECONDS} seconds, and gives
          you a card and more mana. To attack, pick a minion that glows, and then its target.
        </p>
        <p>Undo takes back your last move, unless it drew or showed a hidden card.</p>
        <p>With a keyboard: Tab moves, Enter picks, and Escape cancels or skips an animation.</p>
        {children}
        <div className="choices">
          <button onClick={leave}>Leave</button>
          {concede && (
            <button disabled={!connected} onClick={giveUp}>
              Concede
            </button>
          )}
        </div>
      </dialog>
    </>
  );
}
