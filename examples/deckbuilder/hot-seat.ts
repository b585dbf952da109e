import type { Replica } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { menu } from './menu';
import { Bought, Discarded, Played, Shown, Winners } from './state';
import { drawResult, drawTable } from './view';

export interface Terminal {
  /** Starts a new screen. */
  show(text: string): void;
  /** Hides the screen until this player is at the keyboard. */
  passTo(player: string, signal: AbortSignal): Promise<unknown>;
  /** Reads a line. It rejects if the signal aborts. With no person to ask, it gives `first`. */
  read(first: string, signal: AbortSignal): Promise<string>;
}

/** Plays a game to its end at one keyboard. Each screen is drawn from one player's replica alone. */
export async function playHotSeat(seats: Replica[], terminal: Terminal, elapsed: () => number) {
  const news = new Map(seats.map((seat) => [seat, collectNews(seat)]));
  // A person who plays alone has nobody to hide the screen from.
  let present = seats.length === 1 ? seats[0] : undefined;

  while (!seats[0].hasResource(Winners)) {
    const seat = seats.find((seat) => prompts(seat).length > 0);
    if (!seat) {
      // The table is shown only to a person who plays alone, since it shows their hand.
      const table =
        seats.length === 1 ? `${drawTable(seats[0], seats[0].viewer!, news.get(seats[0])!)}\n` : '';
      terminal.show(`${table}A bot is thinking.`);
      await nextUpdate(seats);
      continue;
    }
    const player = seat.viewer!;
    const lines = news.get(seat)!;
    // A bot may answer while we wait for the keyboard, but only a clock can close this player's prompt.
    const { id } = prompts(seat)[0];
    const timeUp = new AbortController();
    const unsubscribe = seat.onCommit(() => {
      if (!prompts(seat).some((prompt) => prompt.id === id)) timeUp.abort();
    });
    try {
      if (seat !== present) await terminal.passTo(player, timeUp.signal);
      present = seat;

      const { text, deadline, first, parse } = menu(prompts(seat));
      const clock = `${Math.round(deadline! - elapsed())} seconds left.`;
      terminal.show(`${drawTable(seat, player, lines.splice(0))}\n${clock} ${text}`);
      const outcome = await answer(seat, ...parse(await terminal.read(first, timeUp.signal)));
      if (!outcome.ok) lines.push('That is not an answer. Type the numbers in the list.');
    } catch (error) {
      if (!timeUp.signal.aborted) throw error;
      lines.push('Your time ran out.');
    } finally {
      unsubscribe();
    }
  }
  terminal.show(drawResult(seats[0]));
}

function nextUpdate(seats: Replica[]): Promise<void> {
  return new Promise((resolve) => {
    const stops = seats.map((seat) =>
      seat.onCommit(() => {
        for (const stop of stops) stop();
        resolve();
      }),
    );
  });
}

/** A list that grows by a line for each thing that this seat sees happen. */
function collectNews(seat: Replica): string[] {
  const lines: string[] = [];
  for (const event of [Played, Bought, Shown, Discarded]) {
    const verb = event === Shown ? 'showed' : event.name.toLowerCase();
    seat.on(event, ({ player, card }) => lines.push(`${player} ${verb} ${card}.`));
  }
  return lines;
}
