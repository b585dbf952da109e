import type { Replica } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { menu } from './menu';
import { Bought, Discarded, Played, Shown } from './state';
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
  let present: Replica | undefined;

  for (let seat; (seat = seats.find((seat) => prompts(seat).length > 0));) {
    const player = seat.viewer!;
    const lines = news.get(seat)!;
    // While we wait for the keyboard, only a clock can change the game.
    const timeUp = new AbortController();
    const unsubscribe = seat.onCommit(() => timeUp.abort());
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

/** A list that grows by a line for each thing that this seat sees happen. */
function collectNews(seat: Replica): string[] {
  const lines: string[] = [];
  for (const event of [Played, Bought, Shown, Discarded]) {
    const verb = event === Shown ? 'showed' : event.name.toLowerCase();
    seat.on(event, ({ player, card }) => lines.push(`${player} ${verb} ${card}.`));
  }
  return lines;
}
