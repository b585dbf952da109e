import type { Bot } from '../../../bots/bot';
import type { Scores } from '../../../bots/scores';
import { type TracedCall, type World, checksum, nextDue } from '../../../index';
import type { Connection } from '../../../protocol/connection';
import { PROTOCOL, type Viewer, encodeMessage } from '../../../protocol/messages';
import type { Rules } from '../../../rules-file/read-rules';
import { drivenHost } from '../../../server/host/host';
import { type Runners, runnersOf } from '../../../server/host/runners';
import { type Host, Undone, memoryStore } from '../../../server/index';
import type { Match } from '../../../server/match/match';
import { ACCEPTED } from '../../../server/match/move';
import { sleep } from '../../../server/time/timeouts';
import { Scene } from '../../table/scene';
import { JumpingClock } from './clock';
import { changesNothing, describeSend, describeWait } from './describe-move';
import { type Move, type Start, addMove, arrivals, timeAfter } from './moves';
import { hostMoveOf } from './play-move';
import { loadWorld, optionsFor } from './start';

export const MATCH_ID = 'playtest';

export interface MatchListener {
  /** The real milliseconds that a bot waits before it thinks. The host's clock may be paused. */
  readonly botPause: number;
  readonly record?: boolean;
  /** A player, a bot or a timer has made a move that was not played by `replay`. */
  onNewMove(): void;
  onError(error: unknown): void;
}

/** Why a move could not be played again. */
export interface Misfit {
  readonly reason: string;
  /** What the rules threw, if they did. */
  readonly error?: unknown;
}

interface Ending {
  readonly result?: unknown;
  readonly scores?: Scores;
}

function slowed(bot: Bot, milliseconds: number): Bot {
  return {
    mayCheat: bot.mayCheat,
    async decide(source, player, options) {
      await sleep(milliseconds);
      return options?.signal?.aborted ? undefined : bot.decide(source, player, options);
    },
  };
}

/** One match on a host of its own. It writes down each move that the host accepts, and it only goes forward. */
export class DrivenMatch {
  readonly moves: Move[] = [];
  /** The number of the first move after which the world was not as its recording says. */
  differsAt: number | undefined;
  readonly #clock = new JumpingClock();
  readonly #host: Host<unknown>;
  readonly #runners: Runners;
  #match!: Match;
  /** Before `replaying`, what happens belongs to the start. */
  #stage: 'starting' | 'replaying' | 'live' | 'closed' = 'starting';
  /** The move of the open transaction. */
  #sending: Move | undefined;
  #ending: Ending | undefined;
  #frame = 0;
  #startTime = 0;

  private constructor(
    readonly rules: Rules,
    readonly start: Start,
    /** What `setup` got. */
    readonly options: unknown,
    private readonly listener: MatchListener,
  ) {
    const { game } = rules;
    const bots = Object.entries(rules.bots).map(([name, bot]) => [name, slowed(bot, listener.botPause)]);
    this.#host = drivenHost(
      game,
      {
        store: memoryStore(),
        clock: this.#clock,
        record: listener.record,
        bots: Object.fromEntries(bots),
        onTrace: (trace) => this.#onTrace(trace),
        onError: (error) => this.#stage === 'closed' || listener.onError(error),
      },
      {
        start: 'save' in start ? loadWorld(game, start.save) : undefined,
        beforeSend: (event, payload, entity) => {
          const scene = new Scene(game, this.world, this.players);
          this.#sending = describeSend(scene, { event, payload, entity }, this.time);
        },
      },
    );
    this.#runners = runnersOf.get(this.#host)!;
  }

  /** It throws if the rules cannot begin in this way. */
  static async open(rules: Rules, start: Start, listener: MatchListener): Promise<DrivenMatch> {
    const driven = new DrivenMatch(rules, start, await optionsFor(rules, start), listener);
    try {
      await driven.#begin();
      return driven;
    } catch (error) {
      await driven.close();
      throw error;
    }
  }

  /** The host's own, secrets and all. Only read it. */
  get world(): World {
    return this.#match.world;
  }

  get players(): readonly string[] {
    return this.#match.players;
  }

  get ended(): boolean {
    return this.#match.ended;
  }

  /** There is none until the match is over. */
  get ending(): Ending | undefined {
    if (!this.ended || this.#ending) return this.#ending;
    const { game } = this.rules;
    this.#ending = {};
    try {
      this.#ending = { result: game.result?.(this.world), scores: game.score?.(this.world) };
    } catch (error) {
      this.listener.onError(error);
    }
    return this.#ending;
  }

  /** The seconds on the host's clock. */
  get time(): number {
    return Math.round(this.#clock.now() * 1000) / 1e6;
  }

  /** When the next timer fires. */
  get nextTimer(): number | undefined {
    const due = this.ended ? undefined : nextDue(this.world);
    return due === undefined ? undefined : timeAfter(due);
  }

  whyNoUndo(player: string): string | undefined {
    return this.#match.whyNoUndo(player);
  }

  connection(viewer: Viewer): Connection {
    return this.#host.connection(MATCH_ID, viewer);
  }

  /** Moves the clock on, and fires the timers on the way. */
  async setTime(time: number): Promise<void> {
    this.#clock.jumpTo(Math.round(time * 1e6) / 1000);
    await this.#runners.call(MATCH_ID, () => () => ACCEPTED);
  }

  /** By seat. The rules are not told, as they would be by `host.seat`. */
  async setBots(bots: ReadonlyMap<string, string>): Promise<void> {
    await this.#runners.call(MATCH_ID, ({ life }) => () => {
      life.set({ bots: [...bots].filter(([seat]) => this.players.includes(seat)) });
      return ACCEPTED;
    });
  }

  /** Plays a move at its time, and the timers before and right after it. */
  async play(move: Move): Promise<Misfit | undefined> {
    try {
      await this.setTime(move.time);
      const outcome = await this.#runners.call(MATCH_ID, hostMoveOf(this.rules.game, move));
      if (!outcome.ok) return { reason: outcome.reason };
      await this.setTime(move.time);
      return undefined;
    } catch (error) {
      return { reason: 'it throws an error', error };
    }
  }

  /** The same, for a move that was made before. */
  async replay(move: Move): Promise<Misfit | undefined> {
    const { moves } = this;
    this.#stage = 'replaying';
    const misfit = await this.play(move);
    this.#stage = 'live';
    if (misfit || move.checksum === undefined || moves.length === 0) return misfit;
    moves[moves.length - 1] = { ...moves.at(-1)!, checksum: move.checksum };
    if (checksum(this.world) !== move.checksum) this.differsAt ??= moves.length;
    return undefined;
  }

  close(): Promise<void> {
    this.#stage = 'closed';
    return this.#host.close();
  }

  async #begin(): Promise<void> {
    const { start, options, rules } = this;
    const { players } = start;
    await this.#host.create(MATCH_ID, { players, options, seed: 'seed' in start ? start.seed : undefined });
    // A host keeps a match in memory only while it has a client.
    const keeper = await this.connection(null).open({ send() {}, close() {} });
    keeper.send(encodeMessage({ type: 'hello', protocol: PROTOCOL, session: 'keeper' }));
    await this.#runners.call(MATCH_ID, (match) => ((this.#match = match), ACCEPTED));
    this.#startTime = this.world.elapsed;
    await this.setTime(this.#startTime);
    for (const move of arrivals(rules.game, start)) {
      const misfit = await this.play(move);
      if (misfit?.error !== undefined) this.listener.onError(misfit.error);
    }
    this.#frame = this.world.frame;
    this.#stage = 'live';
  }

  #onTrace(trace: TracedCall): void {
    if (trace.simulated) return;
    const sent = this.#sending;
    this.#sending = undefined;
    if (this.#stage === 'starting' || this.#stage === 'closed' || !trace.outcome?.ok) return;
    const move = this.#moveOf(trace, sent);
    this.#frame = this.world.frame;
    if (move === undefined) return;
    addMove(this.moves, move);
    if (this.#stage === 'live') this.listener.onNewMove();
  }

  #moveOf(trace: TracedCall, sent: Move | undefined): Move | undefined {
    const { steps, cannotUndo } = trace;
    if (sent?.kind === 'send' && steps.every((step) => step.name !== sent.event || changesNothing(step)))
      return { ...sent, cannotUndo, isIdle: true };
    if (sent) return { ...sent, cannotUndo };
    const undone = steps.find(({ event }) => event === Undone)?.payload as { player: string } | undefined;
    if (undone) return { kind: 'undo', time: this.time, player: undone.player, label: 'Undo' };
    const { frame, elapsed } = this.world;
    const isWait = frame !== this.#frame && elapsed > (this.moves.at(-1)?.time ?? this.#startTime);
    return isWait ? describeWait(trace, elapsed) : undefined;
  }
}
