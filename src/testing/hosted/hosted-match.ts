import { type CommandOutcome, type Replica, type Viewer, connect } from '../../client/index';
import type { Stamped } from '../../client/replica';
import { type Shape, UNSEEN, mapEntities } from '../../common/entity-shape';
import type { ChoiceSpec } from '../../flow/choice';
import { answer, prompts } from '../../flow/prompts';
import { type Entity, type KnockonError, type TracedCall, checksum } from '../../index';
import type { Connection } from '../../protocol/connection';
import type { CommandSpec } from '../../server/game/command';
import { runnersOf } from '../../server/host/runners';
import {
  type Game,
  type Host,
  type MatchStore,
  createHost,
  manualClock,
  memoryStore,
} from '../../server/index';
import type { Match } from '../../server/match/match';
import { type AnswerMove, toAnswer } from '../answer-move';
import { Fault, faultOf } from './fault';
import type { CommandMove, MatchMove, MatchStart } from './moves';

/** Lets a tool see what a match does. */
export interface Probe {
  readonly onTrace: (call: TracedCall) => void;
  /** Gets each record that is stored. */
  onRecord(text: string): void;
  /** Gets each message that a viewer is sent. */
  onMessage(viewer: Viewer, text: string): void;
  /** The host reports this and goes on, so it is no fault. */
  onTimerRejected(error: KnockonError): void;
}

const ID = 'check';

function probedStore(probe: Probe | undefined): MatchStore {
  const store = memoryStore();
  if (probe === undefined) return store;
  return {
    ...store,
    append: (id, version, text, ...rest) => (probe.onRecord(text), store.append(id, version, text, ...rest)),
    replace: (id, version, text, ...rest) => (
      probe.onRecord(text),
      store.replace(id, version, text, ...rest)
    ),
  };
}

/** One match on a host of its own, with a replica for each seat and for a spectator. Its methods throw a `Fault`. */
export class HostedMatch {
  readonly replicas = new Map<Viewer, Replica>();
  readonly #store: MatchStore;
  readonly #alarms = manualClock();
  /** It jumps to the end of a wait. Otherwise a wait of a week would renew the host's lease 40,000 times. */
  #now = 0;
  #host: Host<unknown>;
  #errors: unknown[] = [];

  constructor(
    private readonly game: Game<unknown>,
    private readonly start: MatchStart,
    private readonly probe?: Probe,
  ) {
    this.#store = probedStore(probe);
    this.#host = this.#createHost();
  }

  /** The match as the host has it in memory. Only read it. */
  get live(): Match {
    return runnersOf.get(this.#host)!.all[0].match!;
  }

  /** The seconds since the match began. */
  get elapsed(): number {
    return this.#now / 1000;
  }

  /** The seconds until the next timer, if there is one. */
  get nextWait(): number | undefined {
    const alarm = this.live.timers.nextAlarm();
    return alarm === undefined ? undefined : Math.max(0, alarm - this.#now) / 1000;
  }

  async open(): Promise<void> {
    await this.#host.create(ID, this.start);
    await this.#load();
    await this.#connect([null, ...this.start.players]);
  }

  /** Says whether the move was accepted. With `keepsHost`, a reload only has the players leave and come back. */
  async play(move: MatchMove, keepsHost = false): Promise<boolean> {
    if ('reload' in move) await this.#reload(keepsHost);
    else if ('wait' in move) await this.#wait(move.wait);
    else {
      const outcome = await this.#send(move).catch((error: unknown) => void this.#errors.push(error));
      await this.#settle();
      return outcome?.ok === true;
    }
    return true;
  }

  /** Checks that what is stored loads as the match that is in memory. */
  async checkStored(): Promise<void> {
    if ((await this.#load()) === checksum(this.live.world)) return;
    const message =
      'The stored match loads with another state than it has. Did a rule change a value without mut or set?';
    throw new Fault('does-not-load', message);
  }

  async close(): Promise<void> {
    const closed = this.#host.close();
    for (const replica of this.replicas.values()) replica.close();
    await closed;
  }

  #createHost(): Host<unknown> {
    return createHost(this.game, {
      store: this.#store,
      clock: { now: () => this.#now, at: this.#alarms.at },
      onError: (error) => this.#errors.push(error),
      onTrace: this.probe?.onTrace,
    });
  }

  async #load(): Promise<string> {
    try {
      return checksum((await this.#host.read(ID))!);
    } catch (error) {
      throw faultOf(error, 'does-not-load');
    }
  }

  #connectionOf(viewer: Viewer): Connection {
    const connection = this.#host.connection(ID, viewer);
    return {
      open: (client) =>
        connection.open({
          ...client,
          send: (text) => (this.probe?.onMessage(viewer, text), client.send(text)),
        }),
    };
  }

  async #connect(viewers: readonly Viewer[]): Promise<void> {
    const { shared, systems, definitions = [] } = this.game;
    const options = { definitions: [...shared, ...systems, ...definitions], timeout: Infinity };
    for (const viewer of viewers) {
      const replica = await connect(this.#connectionOf(viewer), options).catch((error: unknown) => {
        throw faultOf(this.#errors[0] ?? error);
      });
      this.replicas.set(viewer, replica);
      // A replica that has lost its match would try to get back for ever.
      replica.onStatus((_, error) => {
        if (error) this.#errors.push(error);
        replica.close();
      });
    }
    await this.#settle();
  }

  /** The rules get the same `Disconnected` and `Connected` events, whether or not the host is kept. */
  async #reload(keepsHost: boolean): Promise<void> {
    const { players } = this.start;
    for (const player of players) {
      this.replicas.get(player)!.close();
      await this.#settle();
    }
    if (keepsHost) return this.#connect(players);
    await this.checkStored();
    await this.close();
    this.#host = this.#createHost();
    await this.#connect([null, ...players]);
  }

  async #wait(seconds: number): Promise<void> {
    this.#now += Math.round(seconds * 1000);
    await this.#alarms.advance(this.#now - this.#alarms.now());
    await this.#settle();
  }

  /** Waits for the host's tasks, and throws the first error that it has reported. */
  async #settle(): Promise<void> {
    const [runner] = runnersOf.get(this.#host)!.all;
    await runner?.queue;
    const isBlocked = runner?.match?.timers.blockedBy() !== undefined;
    for (const error of this.#errors.splice(0)) {
      if (isBlocked || (error as KnockonError)?.code !== 'rejected') throw faultOf(error);
      this.probe?.onTimerRejected(error as KnockonError);
    }
  }

  async #send(move: Extract<MatchMove, { by: string }>): Promise<CommandOutcome | undefined> {
    const replica = this.replicas.get(move.by);
    if (replica === undefined) return undefined;
    if ('undo' in move) return replica.undo();
    return 'answer' in move ? this.#answer(replica, move) : this.#command(replica, move);
  }

  #answer(replica: Replica, move: AnswerMove): Promise<CommandOutcome> | undefined {
    const given = toAnswer(this.live.world, move);
    if (given === undefined) return undefined;
    const { choice } = given.prompt;
    const prompt = prompts(replica).filter(choice.is)[move.prompt ?? 0];
    const { entities } = choice as unknown as ChoiceSpec;
    return (
      prompt &&
      answer(replica, prompt, ...given.picks.map((pick) => this.#inAliases(move.by, pick, entities)))
    );
  }

  #command(replica: Replica, { by, send, to, payload }: CommandMove): Promise<CommandOutcome> | undefined {
    const command = this.game.commands.find(({ event }) => event.name === send) as CommandSpec | undefined;
    if (command === undefined) return undefined;
    const sent = this.#inAliases(by, payload, command.entities) as object;
    if (to === undefined) return replica.send(command.event as Stamped<false>, sent);
    return replica.sendTo(this.#inAliases(by, to, true) as Entity, command.event as Stamped<true>, sent);
  }

  /** Moves hold the world's own ids, since the aliases of entities that look alike are random. */
  #inAliases(player: string, value: unknown, shape: Shape | undefined): unknown {
    const { aliases } = this.live.viewOf(player);
    return mapEntities(value, shape, (one) =>
      typeof one === 'number' ? (aliases.get(one as Entity) ?? UNSEEN) : one,
    );
  }
}
