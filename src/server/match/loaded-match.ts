import { checkNotPromise } from '../../common/checks';
import { type AnyEvent, type Entity, KnockonError, type Outcome, encodeValue } from '../../index';
import { Connected, Disconnected, Seated, Unseated, receives } from '../game/events';
import { hostingOf } from '../game/flows';
import type { MatchSummary, StoredMatch } from '../match-stores/store';
import type { HostContext } from '../host/context';
import { type LifeRecord, MatchLife } from './match-life';
import { type MatchChanges, MatchState, type SentOutcome } from './match-state';
import { type Receipt, type Snapshot, readRecords } from '../host/records';
import { FORMER_SEATS, formerSeatOf, withSeat, withoutSeat } from './seats';
import { type Details, decodeResult } from './summary';
import { type Unsent, keptOf, readUnsent } from './unsent';

/** A host with a match in memory fires its timers itself. Others leave it this many milliseconds to do so. */
const GRACE = 2000;

/** The listed time is then rounded up to a multiple of this, so that few commands change it. */
const DUE_STEP = 5000;

/** A match in memory: its world and views, and its seats, presence, history and result. It does no input or output. */
export class LoadedMatch {
  readonly life: MatchLife;
  /** Set by a change that only a snapshot can hold. */
  needsSnapshot = false;
  /** Whether the players who are listed as present were connected to an earlier host. */
  inheritsPresence = true;
  #details: string | undefined;
  #leaving: ReturnType<typeof formerSeatOf> | undefined;

  constructor(
    private readonly context: HostContext,
    private readonly id: string,
    public state: MatchState,
    records: readonly (LifeRecord | undefined)[],
    public unsent: Unsent,
  ) {
    this.life = new MatchLife(context.worlds.game.history ?? 0, records);
    if (context.tracksPresence && !this.life.fields.present) this.life.set({ present: [] });
    this.#checkResult();
  }

  /** `waiting` says that another host has asked for a turn to write. */
  static load(
    context: HostContext,
    id: string,
    { version, records }: StoredMatch,
  ): { match: LoadedMatch; waiting: boolean } {
    const [snapshot, changes] = readRecords(id, records);
    const state = MatchState.recover(context.worlds, id, snapshot, changes, (error) =>
      context.report(error, id),
    );
    const lives = [snapshot, ...changes].map(({ life }) => life);
    const match = new LoadedMatch(context, id, state, lives, readUnsent(version, snapshot, changes));
    return { match, waiting: changes.at(-1)?.waiting === true };
  }

  get ended(): boolean {
    return this.life.fields.result !== undefined;
  }

  /** The seats that bots play, for as long as the match goes on. */
  get bots(): NonNullable<LifeRecord['bots']> {
    return (!this.ended && this.life.fields.bots) || [];
  }

  hasSeat(player: string): boolean {
    return this.state.players.includes(player);
  }

  /** Sends a command, or an event of the server's own, in a frame. */
  send(event: AnyEvent, payload: unknown, now: number, entity?: Entity): SentOutcome {
    // A frame would fire the timers that the end has stopped.
    return this.state.send(event, payload, entity, this.ended ? undefined : now);
  }

  /** Takes stock after the world has changed. */
  takeChanges(...receipts: Receipt[]): MatchChanges {
    const changes = this.state.takeChanges(...receipts);
    for (const [viewer, events] of changes.events) this.life.recordEvents(viewer, events);
    this.#checkResult();
    return changes;
  }

  /** The same, after something that the host will do again when the match is next opened. */
  takeOwnChanges(source: string): MatchChanges {
    try {
      return this.takeChanges();
    } catch (cause) {
      const message =
        `Match "${this.id}" is blocked, since what ${source} did could not be shared or stored. ` +
        'Fix the fault in `cause`, and the host will try again.';
      throw new KnockonError('server/match-blocked', message, { cause });
    }
  }

  /** Asks the rules about a change of seat. If they accept it, `takeSeat` or `takeUnseat` must follow. */
  offerSeat(player: string, seated: boolean, now: number): Outcome<unknown> {
    if (this.ended) return { ok: false, reason: 'knockon:ended' };
    if (this.hasSeat(player) === seated)
      return { ok: false, reason: seated ? 'knockon:already-seated' : 'knockon:not-seated' };
    this.state.seatChange = seated ? undefined : { leaves: player };
    if (!seated) this.#leaving = formerSeatOf(this.state.snapshot(), player);
    try {
      return this.send(seated ? Seated : Unseated, { player }, now);
    } finally {
      this.state.seatChange = undefined;
    }
  }

  takeSeat(player: string, bot: string | undefined): MatchChanges {
    const changes = this.takeChanges();
    const { former = [], bots = [] } = this.life.fields;
    const last = former.find(([name]) => name === player);
    if (bot !== undefined) this.life.set({ bots: [...bots, [player, bot]] });
    if (last !== undefined) {
      this.life.set({ former: former.filter((one) => one !== last) });
      // A replica from the last time may still be connected to another host, and no update leads on from its view.
      this.unsent = {
        ...this.unsent,
        updates: [...this.unsent.updates, ...keptOf(this.unsent, [[player, null]])],
      };
    }
    this.#reopen(withSeat(this.state.snapshot(), last ?? [player, 0, 0, []]));
    return changes;
  }

  takeUnseat(player: string): MatchChanges {
    const { former = [], bots = [] } = this.life.fields;
    const seat = this.#leaving!;
    const changes = this.takeChanges();
    this.life.set({
      former: [...former, seat].slice(-FORMER_SEATS),
      bots: bots.filter(([name]) => name !== player),
    });
    this.life.clearHistory(player);
    this.#reopen(withoutSeat(this.state.snapshot(), player));
    return changes;
  }

  /** Whether the rules have been told of exactly these players, by this host. */
  knowsPresent(players: readonly string[]): boolean {
    const { present = [] } = this.life.fields;
    if (this.inheritsPresence && present.length > 0) return false;
    return present.length === players.length && players.every((player) => present.includes(player));
  }

  /** Sends `Disconnected` and `Connected` until the rules know that these are the players who are connected. */
  setPresent(players: readonly string[], now: number): MatchChanges[] {
    const { present = [] } = this.life.fields;
    const changes: MatchChanges[] = [];
    const stayed: string[] = [];
    for (const player of present) {
      const mustLeave = this.inheritsPresence || !players.includes(player);
      // An event that was rolled back has not happened, so the two stay paired.
      const hasLeft = mustLeave && this.#tell(Disconnected, player, now, changes);
      if (!hasLeft) stayed.push(player);
    }
    this.inheritsPresence = false;
    const joined: string[] = [];
    for (const player of players)
      if (!stayed.includes(player) && this.#tell(Connected, player, now, changes)) joined.push(player);
    if (joined.length > 0 || stayed.length < present.length)
      this.life.set({ present: [...stayed, ...joined] });
    return changes;
  }

  snapshot(): Snapshot {
    return { ...this.state.snapshot(), life: this.life.snapshot() };
  }

  /** `isLive` says that this host goes on holding the match in memory. */
  summary(isLive: boolean): MatchSummary {
    const { players, started } = this.state;
    const { bots = [], result } = this.life.fields;
    this.#details ??= JSON.stringify({
      players,
      bots: Object.fromEntries(bots),
      started,
      result,
    } satisfies Details);
    const { name } = this.context.worlds.game;
    return { game: name, players, ended: this.ended, due: this.#due(isLive), details: this.#details };
  }

  #due(isLive: boolean): MatchSummary['due'] {
    const { lease, reported } = this.life.fields;
    if (this.ended && !reported && (!lease || this.context.onEnd))
      return { time: lease?.until ?? 0, reason: 'end' };
    if (lease) return { time: lease.until, reason: this.bots.length > 0 ? 'bot' : 'timer' };
    if (this.ended) return undefined;
    const { world, timers } = this.state;
    const hosting = hostingOf(this.context.worlds.game);
    if (this.bots.some(([player]) => hosting?.prompts(world, player).length))
      return { time: Math.floor(this.context.clock.now()), reason: 'bot' };
    const alarm = timers.nextAlarm() ?? Infinity;
    const time = isLive ? Math.ceil((alarm + GRACE) / DUE_STEP) * DUE_STEP : Math.ceil(alarm);
    return Number.isSafeInteger(time) ? { time, reason: 'timer' } : undefined;
  }

  #checkResult(): void {
    const { game } = this.context.worlds;
    const result = this.ended ? undefined : game.result?.(this.state.world);
    if (result === undefined) return;
    checkNotPromise(result, `The result of ${game.name}`);
    const text = encodeValue(result);
    // A result that names an unlisted definition fails now, and not each time that it is listed.
    decodeResult(game, text);
    this.life.set({ result: text });
    this.needsSnapshot = true;
    this.#details = undefined;
  }

  /** Seats seldom change, so the views are made again from a snapshot, as after a restart. */
  #reopen(snapshot: Snapshot): void {
    this.state = MatchState.recover(this.context.worlds, this.id, snapshot, [], (error) =>
      this.context.report(error, this.id),
    );
    this.needsSnapshot = true;
    this.#details = undefined;
  }

  /** Says whether the event took effect. A rejection is the rules' own choice, so it is not reported. */
  #tell(event: AnyEvent, player: string, now: number, changes: MatchChanges[]): boolean {
    if (!receives(this.context.worlds.game, event)) return true;
    try {
      if (!this.send(event, { player }, now).ok) return false;
    } catch (error) {
      this.context.report(error, this.id);
      return false;
    }
    changes.push(this.takeOwnChanges(event.name));
    return true;
  }
}
