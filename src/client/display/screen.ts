import type { AnyEvent } from '../../index';
import type { EventMessage, UpdatePart } from '../../protocol/messages';
import type { Mirror } from '../mirror';
import { Scope } from '../scope';
import type { Guess, GuessPart, Guesser, Snapshot } from './guesser';

/** One part of a new guess. */
export interface GuessStep {
  readonly events: readonly EventMessage[];
  /** Shows its state, and sends these events. */
  show(events: readonly EventMessage[]): void;
}

/** Keeps a display's mirror equal to the host's changes that it has been given, with the guesses on top. */
export class Screen {
  #guesses: readonly Guess[] = [];
  /** Where the mirror may differ from the host's state. */
  #guessed = new Scope();
  /** The parts of the last run of the guesses. Those of an earlier run are out of date. */
  #parts: readonly GuessPart[] = [];

  /** A display that guesses nothing has no `guesser`, and so holds the state only once. */
  constructor(
    private readonly mirror: Mirror,
    private readonly guesser: Guesser | undefined,
    private readonly onDropped: (cause: unknown) => void,
  ) {}

  has(guess: Guess | undefined): guess is Guess {
    return this.#guesses.includes(guess!);
  }

  /** Shows changes from the host, and takes away a guess. The other guesses run again on the new state. */
  show(parts: readonly UpdatePart[], ended?: Guess): void {
    if (this.#guesses.length === 0) {
      for (const { patch, events } of parts) {
        this.guesser?.apply(patch);
        this.mirror.apply(patch, events);
      }
      return;
    }
    this.#guesses = this.#guesses.filter((guess) => guess !== ended);
    for (const { patch } of parts) this.guesser!.apply(patch, this.#guessed);
    this.#draw(
      this.#run()[0],
      parts.flatMap(({ events }) => events),
    );
  }

  /** Adds a guess, divided at the events that `startsPart` picks. Nothing changes until a step is shown. A guess that is dropped has no steps. */
  add(guess: Guess, startsPart: (event: AnyEvent) => boolean): GuessStep[] {
    const earlier = this.#parts;
    this.#guesses = [...this.#guesses, guess];
    const parts = this.#run(startsPart);
    if (!this.has(guess)) {
      this.#parts = earlier;
      return [];
    }
    return parts.map((part) => ({
      events: part.events,
      show: (events) => (parts === this.#parts ? this.#draw(part, events) : this.mirror.apply({}, events)),
    }));
  }

  /** How many of the first parts of an update it takes to get as near to a guess as the update gets. */
  partsCovering(guess: Guess | undefined, parts: readonly UpdatePart[]): number {
    return this.has(guess) && parts.length > 1 ? this.guesser!.nearestPart(guess, parts) + 1 : 1;
  }

  removeGuesses(): void {
    if (this.#guesses.length === 0) return;
    this.#guesses = [];
    this.#draw(this.#run()[0], []);
  }

  #run(startsPart?: (event: AnyEvent) => boolean): readonly GuessPart[] {
    const { parts, written, dropped } = this.guesser!.run(this.#guesses, this.#guessed, startsPart);
    this.#guesses = this.#guesses.filter((guess) => !dropped.has(guess));
    this.#guessed = written;
    for (const cause of dropped.values()) this.onDropped(cause);
    return (this.#parts = parts);
  }

  #draw({ scope, view }: Snapshot, events: readonly EventMessage[]): void {
    this.mirror.apply(this.mirror.patchTo(view, scope), events);
  }
}
