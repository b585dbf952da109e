import { copy } from '../../common/plain-data';
import { ANSWER, type ReceivedPrompt, ReceivedPrompts } from '../../flow/received';
import {
  type AnyEvent,
  type Context,
  type Entity,
  KnockonError,
  type System,
  equalValues,
} from '../../index';
import type { CommandOutcome, EventMessage, UpdatePart } from '../../protocol/messages';
import type { PastEvent } from '../history';
import { Mirror } from '../mirror';
import type { Change, Moment, Notice, QueuedCommand, ReplicaState, Sender } from '../replica-state';
import type { Status } from '../session';
import { StatusListeners } from '../status-listeners';
import { AnimationQueue, type QueueOptions, type Step } from './animation-queue';
import { guessedIdsIn, matchesGuess } from './guessed-ids';
import { type Guess, Guesser } from './guesser';
import type { PredictionSpec } from './prediction';
import { Screen } from './screen';

export interface PresenterOptions extends Omit<QueueOptions, 'commit' | 'onChange'> {
  readonly systems: readonly System[];
  readonly predictions: ReadonlyMap<unknown, PredictionSpec>;
  readonly onGuessDropped: (cause: unknown) => void;
}

/** A command of the player's own, from when it is sent until its result is on screen. */
interface Move {
  /** The ids of the prompts that it closes. */
  readonly closes: readonly number[];
  readonly guess: Guess | undefined;
  /** The events that its guess has shown, and the host has not yet confirmed. */
  readonly shown: EventMessage[];
  /** Whether a change has arrived that will end its guess. */
  hasUpdate: boolean;
}

interface Answer {
  readonly prompt: number;
  readonly picks: readonly unknown[];
}

/** Whether a move's guess has shown an event. Each guessed event accounts for one real event. */
function takeShown(move: Move | undefined, real: EventMessage): boolean {
  const at = move?.shown.findIndex((guessed) => matchesGuess(guessed, real)) ?? -1;
  if (at >= 0) move!.shown.splice(at, 1);
  return at >= 0;
}

/** What is behind one display. It turns the changes and the commands of a replica into steps on a screen. */
export class Presenter implements Sender {
  readonly mirror: Mirror;
  readonly listeners: StatusListeners;
  readonly queue: AnimationQueue;
  moment: Moment;
  readonly #screen: Screen;
  /** The moves that have no outcome yet, by the id of the command. */
  readonly #moves = new Map<number, Move>();
  /** The ids of the undos that have no outcome yet. Any prompt may be about to close. */
  readonly #undos = new Set<number>();
  readonly #stopFollowing: () => void;
  #isClosed = false;

  constructor(
    private readonly state: ReplicaState,
    private readonly options: PresenterOptions,
  ) {
    const mirror = (this.mirror = new Mirror(state.mirror.definitions, state.onListenerError));
    mirror.apply(mirror.patchTo(state.mirror.view()));
    this.moment = state.moment;
    const guesser = options.predictions.size > 0 ? new Guesser(mirror, options.systems) : undefined;
    this.#screen = new Screen(mirror, guesser, options.onGuessDropped);
    this.listeners = new StatusListeners(
      () => [this.status, this.pending, this.canUndo, this.queue.isBusy],
      state.onListenerError,
    );
    this.queue = new AnimationQueue({
      ...options,
      commit: (change) => this.#commit(change),
      onChange: () => this.#refresh(),
    });
    this.#stopFollowing = state.follow((notice) => this.#receive(notice));
    if (state.sender.status === 'closed') this.close();
  }

  get status(): Status {
    return this.#isClosed ? 'closed' : this.state.sender.status;
  }

  get pending(): number {
    return this.#isClosed ? 0 : this.state.sender.pending;
  }

  get canUndo(): boolean {
    return !this.#isClosed && this.state.sender.canUndo;
  }

  async command(event: AnyEvent, payload: unknown, entity?: Entity): Promise<CommandOutcome> {
    this.#checkOpen();
    if (event.name === ANSWER && this.#isAnswered((payload as Answer).prompt))
      return { ok: false, reason: 'knockon:closed-prompt' };
    const guessed = guessedIdsIn([entity, copy(payload, event)]).find((id) => this.mirror.world.isAlive(id));
    if (guessed === undefined) return this.state.sender.command(event, payload, entity);
    const issue = `The entity #${guessed} is only a guess, so the host does not know it. Wait until the host's entity takes its place.`;
    return { ok: false, reason: 'knockon:unseen', issues: [issue] };
  }

  async undo(): Promise<CommandOutcome> {
    this.#checkOpen();
    return this.state.sender.undo();
  }

  /** It is left with the replica's state, and can still be read. */
  close(error?: Error): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#stopFollowing();
    this.#moves.clear();
    this.#undos.clear();
    this.#commit(() => {
      this.queue.close();
      this.#screen.removeGuesses();
    });
    this.listeners.statusChanged('closed', error);
    this.mirror.world.dispose();
  }

  #checkOpen(): void {
    if (this.#isClosed)
      throw new KnockonError('client/closed', 'This display is closed. Create another, on an open replica.');
  }

  #receive(notice: Notice): void {
    if (notice.type === 'update' || notice.type === 'jump') this.#enqueue(notice);
    else if (notice.type === 'command') this.#begin(notice);
    else if (notice.type === 'undo') this.#undos.add(notice.id);
    else if (notice.type === 'outcome') this.#settle(notice.id, notice.ok);
    else if (notice.type === 'status' && notice.status === 'closed') this.close(notice.error);
    else if (notice.type === 'status') this.listeners.statusChanged(notice.status);
    this.#refresh();
  }

  #enqueue(change: Change): void {
    const { update, type } = change;
    const move = this.#moves.get(change.command!);
    if (move) move.hasUpdate = true;
    const parts = (this.queue.canAnimate && this.#checked(update.parts)) || [update];
    const steps = (isAnimated: boolean): Step[] => this.#stepsOf(change, isAnimated ? parts : [update], move);
    this.queue.add({ length: parts.length, steps }, type === 'jump');
  }

  /** The replica reads only the whole update, so it does not notice an unknown name that is only in the parts. */
  #checked(parts: readonly UpdatePart[] | undefined): readonly UpdatePart[] | undefined {
    try {
      for (const part of parts ?? []) this.mirror.checkNames(part);
      return parts;
    } catch (error) {
      this.options.onError(error);
      return undefined;
    }
  }

  /**
   * One step for each part. But the first parts of the player's own move are on screen already, as a guess. Showing
   * those one by one would go back in time, so they replace the guess in one commit.
   */
  #stepsOf({ moment }: Change, parts: readonly UpdatePart[], move: Move | undefined): Step[] {
    let covered = this.#screen.partsCovering(move?.guess, parts);
    const unseen = parts.map(({ patch, events }, at) => {
      const isNew = events.map((event) => !takeShown(move, event));
      if (at > 0 && !isNew[0]) covered = Math.max(covered, at + 1);
      const animated = at > 0 && isNew[0] ? this.#eventOf(events[0]) : undefined;
      return { patch, events: events.filter((_, place) => isNew[place]), animated };
    });
    const showing = (from: number, to: number) => (): void => {
      const events = parts.slice(from, to).flatMap((part) => part.events);
      this.moment = to === parts.length ? moment : { ...moment, history: this.moment.history.with(events) };
      this.#screen.show(unseen.slice(from, to), move?.guess);
    };
    // The guess stays while the events that it missed are animated.
    const missed = unseen.slice(0, covered).flatMap(({ animated }) => animated ?? []);
    return [
      ...missed.slice(0, -1).map((animated) => ({ animated, show() {} })),
      { animated: missed.at(-1), show: showing(0, covered) },
      ...unseen
        .slice(covered)
        .map(({ animated }, at) => ({ animated, show: showing(covered + at, covered + at + 1) })),
    ];
  }

  #begin(command: QueuedCommand): void {
    const { id, event, payload } = command;
    const open = event.name === ANSWER ? this.#prompts().filter((one) => !this.#isAnswered(one.id)) : [];
    const prompt = open.find((one) => one.id === (payload as Answer).prompt);
    const closes = open.filter(
      (one) => one === prompt || (one.race !== undefined && one.race === prompt?.race),
    );
    const move = {
      closes: closes.map((one) => one.id),
      guess: this.#guessFor(command, prompt),
      shown: [],
      hasUpdate: false,
    };
    this.#moves.set(id, move);
    if (move.guess) this.#showGuess(move, move.guess, event);
  }

  #guessFor(
    { id, event, payload, entity }: QueuedCommand,
    prompt: ReceivedPrompt | undefined,
  ): Guess | undefined {
    const { viewer, moment } = this.state;
    const prediction = this.options.predictions.get(prompt ? prompt.marker : event);
    if (prediction === undefined || viewer === null) return undefined;
    // The guess may run again later, and the caller may have changed the payload by then.
    const sent = copy(payload, event);
    const args = prompt ? (sent as Answer).picks : [{ ...(sent as object), player: viewer }, entity];
    const run = (ctx: Context): void => prediction.guess(ctx, ...copy(args, event));
    return { id, name: prediction.move.name, elapsed: moment.elapsed, run };
  }

  #showGuess(move: Move, guess: Guess, command: AnyEvent): void {
    const { queue } = this;
    const { animated } = this.state;
    if (queue.isBusy) {
      // Its state cannot wait. Its events are left to the host's update, so that they stay in order.
      const [step] = this.#screen.add(guess, () => false);
      if (step) this.#commit(() => step.show([]));
      return;
    }
    let room = queue.canAnimate ? this.options.maxBacklog : 0;
    const startsPart = (event: AnyEvent): boolean =>
      animated.includes(event.name) && this.mirror.isListed(event) && room-- > 0;
    const steps = this.#screen.add(guess, startsPart).map((step, at): Step => {
      // A client lists every command, but the host may not share this one as an event.
      const events = step.events.filter(([name]) => name !== command.name || animated.includes(name));
      for (const event of events) move.shown.push(event);
      return {
        guess: guess.id,
        animated: at > 0 ? this.#eventOf(events[0]) : undefined,
        show: () => step.show(events),
      };
    });
    queue.start(steps);
  }

  #settle(id: number, ok: boolean): void {
    const { guess, hasUpdate } = this.#moves.get(id) ?? {};
    this.#moves.delete(id);
    this.#undos.delete(id);
    if (!this.#screen.has(guess)) return;
    const show = (): void => this.#screen.show([], guess);
    if (!ok) return this.queue.cancel(id, show);
    // A move that changes nothing that the player can see has no update to end its guess.
    if (!hasUpdate) this.queue.add({ length: 1, steps: () => [{ show }] });
  }

  #eventOf([name, payload, entity]: EventMessage): PastEvent {
    return { event: this.mirror.find('event', name), payload, entity };
  }

  #commit(change: () => void): void {
    const { world } = this.mirror;
    world.transaction(() => {
      change();
      if (this.#arePromptsStale()) world.setResource(ReceivedPrompts, this.#offered());
    });
  }

  #refresh(): void {
    if (this.#isClosed) return;
    if (this.#arePromptsStale()) this.#commit(() => {});
    this.listeners.checkActivity();
  }

  #prompts(mirror = this.state.mirror): readonly ReceivedPrompt[] {
    return mirror.hasResource(ReceivedPrompts)
      ? (mirror.world.resource(ReceivedPrompts) as ReceivedPrompt[])
      : [];
  }

  #isAnswered(prompt: number): boolean {
    for (const { closes } of this.#moves.values()) if (closes.includes(prompt)) return true;
    return this.#undos.size > 0;
  }

  #offered(): readonly ReceivedPrompt[] {
    return this.queue.isBehind ? [] : this.#prompts().filter(({ id }) => !this.#isAnswered(id));
  }

  #arePromptsStale(): boolean {
    return !equalValues(this.#prompts(this.mirror), this.#offered());
  }
}
