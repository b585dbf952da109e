import { clampDelay } from '../../common/event-loop';
import { KnockonError } from '../../index';
import type { PastEvent } from '../history';

/** One commit of a display. */
export interface Step {
  /** The event to animate. A step without one is shown as soon as its turn comes. */
  readonly animated?: PastEvent;
  /** The id of the command whose guess this shows. A step from the host has none. */
  readonly guess?: number;
  show(): void;
}

/** Something from the host that waits for its turn. Its steps depend on the state at that time. */
export interface Waiting {
  /** The most steps that it can have. */
  readonly length: number;
  steps(isAnimated: boolean): Step[];
}

export interface QueueOptions {
  readonly animate: ((event: PastEvent, show: () => void, signal: AbortSignal) => unknown) | undefined;
  readonly timeout: number;
  readonly maxBacklog: number;
  readonly onError: (error: unknown) => void;
  /** Makes all that `change` does one commit. */
  readonly commit: (change: () => void) => void;
  /** Is called when `isBusy` or `isBehind` may have changed. */
  readonly onChange: () => void;
}

interface Animation {
  readonly step: Step;
  readonly controller: AbortController;
  readonly timer: ReturnType<typeof setTimeout>;
  isShown: boolean;
}

/** A server has no document, and neither has a worker. */
const page = (): Document | undefined => globalThis.document;

/**
 * Shows steps one at a time, and waits for the animation of each. A listener or `animate` may call the display at any
 * time, so each method brings the fields up to date before it commits.
 */
export class AnimationQueue {
  #running: Animation | undefined;
  /** The rest of the update or guess that has begun. */
  #steps: Step[] = [];
  readonly #waiting: Waiting[] = [];

  constructor(private readonly options: QueueOptions) {
    page()?.addEventListener('visibilitychange', this.#onVisibility);
  }

  /** A browser stops the animations of a hidden tab, and slows its timers. */
  get canAnimate(): boolean {
    return this.options.animate !== undefined && !page()?.hidden;
  }

  get isBusy(): boolean {
    return this.#running !== undefined || this.#steps.length + this.#waiting.length > 0;
  }

  /** Whether something from the host has yet to be shown, or is being animated. */
  get isBehind(): boolean {
    const step = this.#running?.step ?? this.#steps.at(0);
    return this.#waiting.length > 0 || (step !== undefined && step.guess === undefined);
  }

  add(waiting: Waiting, mustSkip = false): void {
    this.#waiting.push(waiting);
    const backlog = this.#waiting.reduce((sum, { length }) => sum + length, this.#steps.length);
    if (mustSkip || !this.canAnimate || backlog > this.options.maxBacklog) this.skip();
    else this.#advance();
  }

  /** Starts the steps of a guess. The queue must not be busy. */
  start(steps: Step[]): void {
    this.#steps = steps;
    this.#advance();
  }

  /** Leaves out what remains of a guess, and makes a change at once. */
  cancel(guess: number, change: () => void): void {
    this.#steps = this.#steps.filter((step) => step.guess !== guess);
    const stopped = this.#running?.step.guess === guess ? this.#stop() : undefined;
    this.options.commit(change);
    stopped?.controller.abort();
    this.#advance();
  }

  /** Shows all that waits, as one commit. */
  skip(): void {
    if (!this.isBusy) return;
    const stopped = this.#stop();
    const [steps, waiting] = [this.#steps.splice(0), this.#waiting.splice(0)];
    if (stopped?.isShown === false) steps.unshift(stopped.step);
    if (steps.length + waiting.length > 0) {
      this.options.commit(() => {
        for (const step of steps) step.show();
        for (const one of waiting) for (const step of one.steps(false)) step.show();
      });
    }
    stopped?.controller.abort();
    this.options.onChange();
  }

  close(): void {
    page()?.removeEventListener('visibilitychange', this.#onVisibility);
    this.skip();
  }

  readonly #onVisibility = (): void => void (this.canAnimate || this.skip());

  #advance(): void {
    while (this.#running === undefined && this.isBusy) {
      if (this.#steps.length === 0) this.#steps = this.#waiting.shift()!.steps(true);
      const step = this.#steps.shift()!;
      if (step.animated) this.#animate(step, step.animated);
      else this.options.commit(step.show);
    }
    this.options.onChange();
  }

  #animate(step: Step, event: PastEvent): void {
    const { animate, timeout, commit, onChange, onError } = this.options;
    const show = (): void => {
      if (this.#running !== animation || animation.isShown) return;
      animation.isShown = true;
      commit(step.show);
    };
    const finish = (): void => {
      if (this.#running !== animation) return;
      this.#stop();
      if (!animation.isShown) commit(step.show);
      this.#advance();
    };
    const fail = (error: unknown): void => {
      // An animation that is told to stop often rejects, as those of the Web Animations API do.
      if (this.#running !== animation) return;
      finish();
      onError(error);
    };
    const timer = setTimeout(() => {
      const message = `animate took over ${timeout} ms for ${event.event.name}, so the display went on. Let its promise settle, or raise timeout.`;
      animation.controller.abort();
      fail(new KnockonError('runaway', message));
    }, clampDelay(timeout));
    const animation: Animation = { step, controller: new AbortController(), timer, isShown: false };
    this.#running = animation;
    onChange();
    if (this.#running !== animation) return;
    new Promise((resolve) => resolve(animate!(event, show, animation.controller.signal))).then(finish, fail);
  }

  #stop(): Animation | undefined {
    const running = this.#running;
    clearTimeout(running?.timer);
    this.#running = undefined;
    return running;
  }
}
