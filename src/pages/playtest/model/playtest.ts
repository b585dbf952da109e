import { connect } from '../../../client/index';
import { messageOf } from '../../../common/errors';
import { type AnyEvent, type Entity, KnockonError, type World } from '../../../index';
import type { Connection } from '../../../protocol/connection';
import type { CommandOutcome, Viewer } from '../../../protocol/messages';
import type { Rules } from '../../../rules-file/read-rules';
import { DrivenMatch, type Misfit } from './driven-match';
import { withLatency } from './latency';
import { type Move, type Start, hostEventMove } from './moves';
import { type Position, readPosition } from './position';
import { firstStart } from './start';

/** When moves are played again, `onWorld` is called this many before the last. Watching them all would be slow. */
const WATCHED_MOVES = 50;

export interface PlaytestOptions {
  /** The real milliseconds that a bot waits before each move. */
  readonly botPause: number;
  /** Whether each host keeps the past. */
  readonly record?: boolean;
  onChange(): void;
  /** Gets what the rules, the shares and the bots throw. */
  onError(error: unknown): void;
  /** Gets the host's world each time that there is a new one. */
  onWorld?(world: World): void;
}

/** A match that can go back, and take other rules. Either way, a new host plays the moves again from the start. */
export class Playtest {
  /** There is none while the rules cannot begin from `start`. */
  match: DrivenMatch | undefined;
  start: Start;
  /** The moves that come after the present position. They are kept until a new move is made. */
  later: readonly Move[] = [];
  /** Why the first of those could not be played. */
  misfit: Misfit | undefined;
  bots: ReadonlyMap<string, string> = new Map();
  /** The milliseconds of a round trip between a seat and the host. */
  latency = 0;
  /** Otherwise a bot would throw the later moves away as soon as the author went back. */
  areBotsHeld = false;
  /** Stands in for the match while there is none. */
  #kept: Position;
  #queue: Promise<unknown> = Promise.resolve();

  /** Call `setRules` next. */
  constructor(
    public rules: Rules,
    private readonly options: PlaytestOptions,
    position = positionAt(firstStart(rules)),
  ) {
    this.#kept = position;
    this.start = position.start;
  }

  get position(): Position {
    const { match, start, later, bots } = this;
    if (match === undefined) return this.#kept;
    const { moves, time } = match;
    return { start, moves: [...moves, ...later], played: moves.length, time, bots: [...bots] };
  }

  /** Plays the moves so far under these rules. If a move did not fit the last ones, it is tried again. */
  setRules(rules: Rules): Promise<void> {
    return this.#enqueue(async () => {
      let position = this.position;
      if (this.misfit) position = { ...position, played: this.#wanted, time: this.#kept.time };
      // With no move to lose, the number of players follows the rules.
      const { min, max } = rules.players;
      const { length } = position.start.players;
      if (position.moves.length === 0 && 'seed' in position.start && (length < min || length > max))
        position = { ...position, start: { ...position.start, players: firstStart(rules).players } };
      this.rules = rules;
      try {
        await this.#open(position);
      } catch (error) {
        await this.match?.close();
        [this.match, this.misfit, this.#kept] = [undefined, undefined, position];
        throw error;
      }
    });
  }

  /** If the rules refuse this start, nothing changes. */
  restart(start: Start): Promise<void> {
    return this.#enqueue(() => this.#open({ ...positionAt(start), bots: this.position.bots }));
  }

  /** Opens a saved position or a recording. If it is refused, nothing changes. */
  load(text: string): Promise<void> {
    return this.#enqueue(() => this.#open(readPosition(this.rules.game, text)));
  }

  /** Goes to just after this many moves. */
  goTo(count: number): Promise<void> {
    return this.#enqueue(() => this.#goTo(count));
  }

  step(moves: number): Promise<void> {
    return this.#enqueue(() => this.#goTo(this.position.played + moves));
  }

  /** Throws the later moves away. */
  playOn(): Promise<void> {
    return this.#enqueue(async () => this.#dropLater());
  }

  /** Hands a seat to one of the rules' bots, or takes it back. */
  setBot(seat: string, bot: string | undefined): Promise<void> {
    return this.#enqueue(async () => {
      const others = [...this.bots].filter(([one]) => one !== seat);
      this.bots = new Map(bot === undefined ? others : [...others, [seat, bot]]);
      await this.#holdBots(this.areBotsHeld && bot === undefined);
    });
  }

  advance(seconds: number): Promise<void> {
    return this.#enqueue(async () => this.match?.setTime(this.match.time + seconds));
  }

  jumpToTimer(): Promise<void> {
    return this.#enqueue(async () => this.match?.setTime(this.match.nextTimer ?? 0));
  }

  /** A way into a match, with the latency. It closes when that match is replaced. */
  connection(match: DrivenMatch, viewer: Viewer): Connection {
    return withLatency(match.connection(viewer), () => this.latency);
  }

  /** Sends a command as a client of this seat would, so its entities are the seat's aliases. */
  async send(seat: string, event: AnyEvent, json: string, entity?: number): Promise<CommandOutcome> {
    const payload = parsePayload(json);
    const replica = await connect(this.connection(this.match!, seat), {
      definitions: this.rules.game.shared,
    });
    const target = entity as Entity;
    try {
      const args = [event, payload] as [never, never];
      return await (event.targeted ? replica.sendTo(target, ...args) : replica.send(...args));
    } finally {
      replica.close();
    }
  }

  /** Sends `Connected` or `Disconnected` for a seat. The page's own replicas never cause them. */
  announce(event: AnyEvent, player: string): Promise<Misfit | undefined> {
    return this.#enqueue(async () => this.match?.play(hostEventMove(event, player, this.match.time)));
  }

  close(): Promise<void> {
    return this.#enqueue(async () => this.match?.close());
  }

  /** After a misfit, how many moves the author had played. */
  get #wanted(): number {
    return this.position.moves.length - (this.#kept.moves.length - this.#kept.played);
  }

  #enqueue<T>(task: () => Promise<T>): Promise<T> {
    const done = this.#queue.then(task).finally(() => this.options.onChange());
    this.#queue = done.catch(() => {});
    return done;
  }

  async #goTo(count: number): Promise<void> {
    const position = this.position;
    const played = Math.max(0, Math.min(count, position.moves.length));
    const { match } = this;
    // Going on with the same host lets a page animate the move.
    const canGoOn = match && played > position.played && match.time <= this.later[0].time;
    const wanted = { ...position, played, time: 0 };
    if (!canGoOn) return this.#open(wanted);
    await this.#holdBots(true);
    await this.#playUpTo(match, wanted, position.played);
  }

  async #open(position: Position): Promise<void> {
    const { rules, options } = this;
    const match: DrivenMatch = await DrivenMatch.open(rules, position.start, {
      botPause: options.botPause,
      record: options.record,
      onError: options.onError,
      onNewMove: () => match === this.match && this.#onNewMove(),
    });
    const last = this.match;
    const { players } = position.start;
    this.start = position.start;
    this.bots = new Map(
      position.bots.filter(([seat, bot]) => players.includes(seat) && Object.hasOwn(rules.bots, bot)),
    );
    await Promise.all([last?.close(), this.#playUpTo(match, position, 0)]);
  }

  async #playUpTo(match: DrivenMatch, position: Position, from: number): Promise<void> {
    const { moves, played, time } = position;
    let isWatched = match === this.match;
    // Until it has caught up, the match must not be saved or shown.
    [this.match, this.#kept] = [undefined, position];
    const watch = (): void => {
      if (!isWatched) this.options.onWorld?.(match.world);
      isWatched = true;
    };
    let at = from;
    let misfit: Misfit | undefined;
    for (; at < played; at++) {
      if (played - at <= WATCHED_MOVES) watch();
      if ((misfit = await match.replay(moves[at]))) break;
    }
    watch();
    if (!misfit && time > match.time) await match.replay({ kind: 'wait', time, label: '' });
    [this.match, this.later, this.misfit] = [match, moves.slice(at), misfit];
    if (misfit?.error !== undefined) this.options.onError(misfit.error);
    await this.#holdBots(this.later.length > 0);
  }

  async #holdBots(areHeld: boolean): Promise<void> {
    this.areBotsHeld = areHeld;
    await this.match?.setBots(areHeld ? new Map() : this.bots);
  }

  #onNewMove(): void {
    if (this.later.length > 0) this.#dropLater();
    this.options.onChange();
  }

  #dropLater(): void {
    [this.later, this.misfit] = [[], undefined];
    if (this.areBotsHeld)
      this.#enqueue(() => this.#holdBots(this.later.length > 0)).catch(this.options.onError);
  }
}

const positionAt = (start: Start): Position => ({ start, moves: [], played: 0, time: 0, bots: [] });

function parsePayload(json: string): unknown {
  try {
    return JSON.parse(json.trim() || '{}');
  } catch (cause) {
    const message = `The payload is not JSON: ${messageOf(cause)}. Write it like {"count": 2}.`;
    throw new KnockonError('bad-data', message, { cause });
  }
}
