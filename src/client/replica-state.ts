import { ReceivedPrompts } from '../flow/received';
import {
  type AnyEvent,
  type Definition,
  type Entity,
  KnockonError,
  type Reader,
  isDefinition,
} from '../index';
import { registerReplica } from '../internal';
import type { CommandOutcome, Update, Viewer } from '../protocol/messages';
import { History } from './history';
import { Mirror } from './mirror';
import { readersOf } from './readers';
import type { Replica } from './replica';
import type { Status } from './session';
import { StatusListeners } from './status-listeners';

/** What a replica holds besides its entities and resources. */
export interface Moment {
  readonly frame: number;
  readonly elapsed: number;
  readonly history: History;
}

export interface Change {
  /** A `jump` does not follow from the state before, so it is not animated. A reconnect gives one. */
  readonly type: 'update' | 'jump';
  readonly update: Update;
  readonly moment: Moment;
  /** The id of the client's own command, if this may hold its result. */
  readonly command?: number;
}

export interface QueuedCommand {
  readonly type: 'command';
  readonly id: number;
  readonly event: AnyEvent;
  readonly payload: unknown;
  readonly entity: Entity | undefined;
}

/** What a replica tells its displays, in the order that it happened. */
export type Notice =
  | Change
  | QueuedCommand
  | { readonly type: 'undo'; readonly id: number }
  | { readonly type: 'outcome'; readonly id: number; readonly ok: boolean }
  | { readonly type: 'status'; readonly status: Status; readonly error?: Error };

/** The side of a replica that talks to a host. A replay has one that refuses every command. */
export interface Sender extends Pick<Replica, 'status' | 'pending' | 'canUndo' | 'undo' | 'close'> {
  command(event: AnyEvent, payload: unknown, entity?: Entity): Promise<CommandOutcome>;
}

type Follower = (notice: Notice) => void;

/** The key is one of the source's methods, so that a proxy or a copy of it finds the state too. */
const states = /* @__PURE__ */ new WeakMap<object, ReplicaState>();

/** The state of a replica, or of the replica under a display. Any other reader has none. */
export function stateOf(source: Reader): ReplicaState | undefined {
  return states.get(source?.query);
}

/** What is behind one replica, whether a host or a replay moves it. */
export class ReplicaState {
  readonly mirror: Mirror;
  readonly replica: Replica;
  viewer: Viewer = null;
  moment: Moment;
  /** The names of the events at which the host divides updates. */
  animated: readonly string[] = [];
  /** The `performance.now()` at which `moment` arrived. There is none in a replay, where time stands still. */
  receivedAt: number | undefined;
  readonly #listeners: StatusListeners;
  readonly #followers = new Set<Follower>();
  /** A listener may send a command before the displays have heard of the change that it reacts to. */
  readonly #waiting: [Follower, Notice][] = [];

  constructor(
    definitions: readonly Definition[],
    readonly sender: Sender,
    readonly onListenerError: (error: unknown) => void,
  ) {
    this.mirror = new Mirror([...definitions, ReceivedPrompts], onListenerError);
    this.moment = { frame: 0, elapsed: 0, history: History.empty(definitions) };
    this.#listeners = new StatusListeners(
      () => [sender.status, sender.pending, sender.canUndo],
      onListenerError,
    );
    this.replica = this.createSource(this.mirror, this, sender, this.#listeners);
  }

  /** Makes the public object of this replica, or of a display on it. */
  createSource(
    mirror: Mirror,
    shown: { readonly moment: Moment },
    sender: Sender,
    listeners: StatusListeners,
  ): Replica {
    const viewer = (): Viewer => this.viewer;
    async function command(event: AnyEvent, payload: unknown = {}, entity?: Entity): Promise<CommandOutcome> {
      if (!isDefinition(event) || event.kind !== 'event')
        throw new KnockonError('wrong-kind', 'A command is an event. Give its definition, not its name.');
      // The host would take it for a malformed message, and close the replica for good.
      if (entity !== undefined && !Number.isFinite(entity))
        throw new KnockonError('bad-argument', 'sendTo takes an entity of this replica, then the command.');
      return sender.command(event, payload, entity);
    }
    const source: Replica = {
      ...readersOf(mirror),
      get size() {
        return mirror.world.size;
      },
      get frame() {
        return shown.moment.frame;
      },
      get elapsed() {
        return shown.moment.elapsed;
      },
      get viewer() {
        return viewer();
      },
      get status() {
        return sender.status;
      },
      get pending() {
        return sender.pending;
      },
      get canUndo() {
        return sender.canUndo;
      },
      send: (event, ...[payload]) => command(event, payload),
      sendTo: (entity, event, ...[payload]) => command(event, payload, entity),
      undo: () => sender.undo(),
      history: () => shown.moment.history.get(),
      onStatus: listeners.onStatus,
      onActivity: listeners.onActivity,
      close: () => sender.close(),
    };
    registerReplica(source, mirror.world);
    states.set(source.query, this);
    return source;
  }

  /** Returns a function to stop. */
  follow(follower: Follower): () => void {
    this.#followers.add(follower);
    return () => void this.#followers.delete(follower);
  }

  /** Makes a change as one commit. */
  change(change: Change): void {
    const { mirror } = this;
    this.moment = change.moment;
    mirror.world.transaction(() => {
      mirror.apply(change.update.patch, change.update.events);
      this.#post(change);
    });
    this.#deliver();
    this.#listeners.checkActivity();
  }

  notify(notice: Exclude<Notice, Change>): void {
    this.#post(notice);
    this.#deliver();
    if (notice.type !== 'status') return this.#listeners.checkActivity();
    this.#listeners.statusChanged(notice.status, notice.error);
    if (notice.status === 'closed') this.mirror.world.dispose();
  }

  #post(notice: Notice): void {
    for (const follower of this.#followers) this.#waiting.push([follower, notice]);
  }

  #deliver(): void {
    while (this.#waiting.length > 0) {
      const [follower, notice] = this.#waiting.shift()!;
      try {
        if (this.#followers.has(follower)) follower(notice);
      } catch (error) {
        this.onListenerError(error);
      }
    }
  }
}
