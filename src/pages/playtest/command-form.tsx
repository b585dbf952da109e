/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../../common/errors';
import { Connected, Disconnected } from '../../server/index';
import { eventLabel } from './model/describe-move';
import { receivedEvent } from './model/moves';
import type { MatchProps } from './props';

export function CommandForm({ session, playtest, match }: MatchProps): JSX.Element | null {
  const { game } = match.rules;
  const [name, setName] = useState('');
  const [said, setSaid] = useState('');
  const presence = [Connected, Disconnected].filter((one) => receivedEvent(game, one.name));
  const events = [...game.commands.map(({ event }) => event), ...presence];
  const event = events.find((one) => one.name === name) ?? events[0];
  if (event === undefined) return null;
  const isPresence = presence.some((one) => one === event);

  async function send(fields: FormData): Promise<string> {
    const seat = fields.get('seat') as string;
    if (isPresence) {
      const misfit = await playtest.announce(event, seat);
      if (misfit?.error !== undefined) session.report(misfit.error);
      return misfit ? `Refused: ${misfit.reason}.` : 'Accepted.';
    }
    const outcome = await playtest.send(
      seat,
      event,
      fields.get('payload') as string,
      Number(fields.get('entity')),
    );
    return outcome.ok ? 'Accepted.' : [`Refused: ${outcome.reason}.`, ...(outcome.issues ?? [])].join(' ');
  }

  function submit(submitted: SubmitEvent): void {
    submitted.preventDefault();
    setSaid('Sending…');
    void send(new FormData(submitted.currentTarget as HTMLFormElement))
      .catch(messageOf)
      .then(setSaid);
  }

  return (
    <details>
      <summary>Send a command</summary>
      <form class="playtest-form" aria-label="Send a command" onSubmit={submit}>
        <label>
          Seat
          <select name="seat">
            {match.players.map((player) => (
              <option key={player} value={player}>
                {player}
              </option>
            ))}
          </select>
        </label>
        <label>
          Command
          <select value={event.name} onChange={({ currentTarget }) => setName(currentTarget.value)}>
            {events.map((one) => (
              <option key={one.name} value={one.name}>
                {eventLabel(one)}
              </option>
            ))}
          </select>
        </label>
        {event.targeted && (
          <label class="playtest-wide">
            Entity, as the seat numbers it
            <input name="entity" type="number" min={1} required />
          </label>
        )}
        <label class="playtest-wide" hidden={isPresence}>
          Payload (JSON)
          <textarea name="payload" spellcheck={false} defaultValue="{}" />
        </label>
        <button>Send</button>
        <output class="playtest-wide" aria-label="Outcome">
          {said}
        </output>
      </form>
    </details>
  );
}
