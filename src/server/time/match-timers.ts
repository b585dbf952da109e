import { withRoundingError } from '../../common/rounding';
import {
  KnockonError,
  type Outcome,
  type Timer,
  type TimerId,
  type World,
  nextDue,
  onTimerRejected,
} from '../../index';
import { hostingIn, hostingOf } from '../game/flows';
import type { HostContext } from '../host/context';
import { secondsBetween } from './clock';
import { type TimerFailure, errorOf, findFailingTimers, frameAt, isRunaway } from './failing-timers';

/** A catch-up runs this many frames at their own due times. It is also the most that may run at one instant. */
const MAX_FRAMES = 10_000;

/** The timers that are left then fire together, in as few frames as `maxEvents` allows, and at most this many. */
const MAX_LONG_FRAMES = 512;

/** The first whole millisecond of the match at which a timer fires. */
function millisecondOf(due: number): number {
  const nearest = Math.round(due * 1000);
  return due <= withRoundingError(nearest / 1000) ? nearest : nearest + 1;
}

/**
 * Runs a match's frames by the host's clock. There is one for each due time and one for each command that changes
 * something, and no other, so nothing in the world depends on who is connected or on how late an alarm rings.
 */
export class MatchTimers {
  /** Those of the last frame. A repeating timer may be rejected very often in one, and is reported once. */
  readonly #rejections = new Map<TimerId, KnockonError>();
  /** Set when a flow is found to sleep for no time without end. No frame runs from then on. */
  #endlessFlow: KnockonError | undefined;

  constructor(
    private readonly context: HostContext,
    private readonly id: string,
    private readonly world: World,
    private readonly started: number,
  ) {
    onTimerRejected(world, (rejection, { id, event }) => {
      if (this.#rejections.has(id)) return;
      const message = `The event ${event.name} of a timer was rejected: ${rejection.reason}.`;
      this.#rejections.set(
        id,
        new KnockonError('rejected', message, { cause: rejection, system: rejection.system }),
      );
    });
  }

  /** In seconds. It is the clock's time and not the world's, which would tell when an unseen move was made. */
  elapsedAt(now: number): number {
    return secondsBetween(this.started, now);
  }

  /** When the last frame ran, by the host's clock. */
  get lastFrameAt(): number {
    return this.started + Math.round(this.world.elapsed * 1000);
  }

  /** When the next timer is due, by the host's clock. */
  nextAlarm(): number | undefined {
    const due = this.#endlessFlow ? undefined : nextDue(this.world);
    return due === undefined ? undefined : (this.blockedUntil() ?? this.started + millisecondOf(due));
  }

  /** If the next frame has just failed, and no timer could be dropped to save it, when it may be tried again. */
  blockedUntil(): number | undefined {
    return this.context.failures.retryAt(this.id, this.#job);
  }

  /** Until then, every move fails at once with this error. */
  blockedBy(): unknown {
    return this.blockedUntil() === undefined
      ? undefined
      : this.context.failures.last(this.id, this.#job)!.error;
  }

  isDue(now: number): boolean {
    return this.#dueBy(now) !== undefined && this.blockedUntil() === undefined;
  }

  /** Runs a frame and then a command, so that the timers that it sets count from now. A rejection undoes both. */
  play(now: number, command: () => void): Outcome<unknown> {
    if (this.blockedUntil() !== undefined) throw this.blockedBy();
    return this.#frame(Math.max(this.world.elapsed, this.elapsedAt(now)), { command });
  }

  /** Runs a frame with no command, and keeps it only if `isNeeded` afterwards. Says whether it did. */
  playIf(now: number, isNeeded: () => boolean): boolean {
    return this.play(now, () => isNeeded() || this.world.run((ctx) => ctx.reject('knockon:not-needed'))).ok;
  }

  /** Fires the timers that are due by `now`, and pauses after each frame. A frame that fails blocks the match, and ends it. */
  *catchUp(now: number): Generator<void> {
    const { world } = this;
    const end = this.elapsedAt(now);
    let frames = 0;
    let atThisInstant = 0;
    /** Where the frames at due times stopped, and into how many parts the time from there on is divided. */
    let lastExact: number | undefined;
    let parts = 1;
    for (let due; (due = this.#dueBy(now)) !== undefined; yield) {
      atThisInstant = due > world.elapsed ? 1 : atThisInstant + 1;
      if (atThisInstant > MAX_FRAMES && this.#dropEndless()) continue;
      // The frames of one instant are never merged, so that an endless chain is found.
      const isLong = ++frames > MAX_FRAMES && atThisInstant === 1 && due < end;
      const time = isLong ? Math.min(end, due + (end - (lastExact ??= world.elapsed)) / parts) : due;
      const canShorten = isLong && parts < MAX_LONG_FRAMES;
      const error = errorOf(() => this.#frame(time, { canShorten }));
      if (canShorten && isRunaway(error)) parts *= 2;
      else if (error !== undefined) return this.#block(error);
    }
  }

  get #job(): string {
    return `frame ${this.world.frame}`;
  }

  #block(error: unknown): void {
    if (error !== this.blockedBy()) this.context.failures.addAndReport(this.id, this.#job, error);
  }

  #report(error: unknown): void {
    this.context.report(error, this.id);
  }

  /** The time of the next timer's frame, if that has come. */
  #dueBy(now: number): number | undefined {
    const due = nextDue(this.world);
    if (due === undefined || due > withRoundingError(this.elapsedAt(now))) return undefined;
    // A frame must not pass the clock by a rounding error, or the next command would show that there was one.
    const micro = Math.round(due * 1e6) / 1e6;
    return Math.max(micro < due && due <= withRoundingError(micro) ? micro : due, this.world.elapsed);
  }

  /**
   * Runs a frame and `command` as one transaction. A timer that stops the frame is reported and dropped: left in
   * place, it would undo every frame from then on, and so every command. The error is thrown instead if a flow
   * needs that timer, or if it is a runaway and the caller `canShorten` the frame.
   */
  #frame(
    time: number,
    { command, canShorten }: { command?: () => void; canShorten?: boolean },
  ): Outcome<unknown> {
    if (this.#endlessFlow) throw this.#endlessFlow;
    const { world } = this;
    let framed = false;
    const runWithout = (faults: readonly TimerFailure[]): Outcome<unknown> => {
      const outcome = world.transaction(() => {
        for (const { timers } of faults) for (const { id } of timers) world.unschedule(id);
        framed = frameAt(world, time).ok;
        if (framed) command?.();
      });
      if (outcome.ok) for (const { error } of faults) this.#report(error);
      for (const error of this.#rejections.values()) this.#report(error);
      if (this.#rejections.size > 0) this.#rejections.clear();
      return outcome;
    };

    try {
      const outcome = runWithout([]);
      if (framed) return outcome;
    } catch (error) {
      if (framed || (canShorten && isRunaway(error))) throw error;
    }
    const faults = findFailingTimers(world, time);
    const kept = faults.find((fault) => this.#concernsFlow(fault));
    if (kept === undefined) return runWithout(faults);
    this.#block(kept.error);
    throw kept.error;
  }

  /** Whether the timer is a flow's own, or has woken a flow that then failed. */
  #concernsFlow({ timers, error }: TimerFailure): boolean {
    return hostingIn(this.world.systems())?.isFlowError(error) || this.#hasFlowTimer(timers);
  }

  /** A flow's timer is never dropped, or the flow would wait for ever. */
  #hasFlowTimer(timers: readonly Timer[]): boolean {
    const Alarm = hostingOf(this.context.worlds.game)?.Alarm;
    return timers.some(({ event }) => event === Alarm);
  }

  /** Says whether it dropped them. */
  #dropEndless(): boolean {
    const { world } = this;
    const endless = world
      .timers()
      .filter(({ clock, due }) => clock === 'time' && due <= withRoundingError(world.elapsed));
    if (this.#hasFlowTimer(endless)) {
      const message = `A flow kept waking with no delay for ${MAX_FRAMES} frames. Give that loop a delay or an end.`;
      this.#endlessFlow = new KnockonError('runaway', message);
      return false;
    }
    world.transaction(() => endless.forEach(({ id }) => world.unschedule(id)));
    const names = [...new Set(endless.map(({ event }) => event.name))].join(', ');
    const message =
      `Timers with no delay kept sending ${names} for ${MAX_FRAMES} frames, and were dropped. ` +
      'Give that loop a delay or an end.';
    this.#report(new KnockonError('runaway', message));
    return true;
  }
}
