import { rethrowLater } from '../common/event-loop';
import { ANSWER, ReceivedPrompts } from '../flow/received';
import {
  type AnyEvent,
  type Definition,
  type Entity,
  KnockonError,
  decodeValue,
  isDefinition,
} from '../index';
import { registerReplica } from '../internal';
import type { Connection } from '../protocol/connection';
import type { CommandOutcome, Numbered, Update, Viewer, WholeView } from '../protocol/messages';
import { History } from './history';
import { Mirror } from './mirror';
import { type Listable, PromptReader, definitionOf } from './received-prompts';
import type { Replica } from './replica';
import { Session, type Status } from './session';

/** The options of `connect`. */
export interface ConnectOptions {
  /** All that the host may name: the game's `shared`, and any definitions that shared values hold. */
  readonly definitions: readonly Definition[];
  /** The milliseconds to wait for an answer before reconnecting. The default is 10,000. */
  readonly timeout?: number;
  /** The milliseconds to wait before the nth try in a row. By default it doubles from about 100 to 5,000. */
  readonly retryDelay?: (attempt: number) => number;
  /** Gets what a listener throws. By default that is rethrown asynchronously. */
  readonly onListenerError?: (error: unknown) => void;
}

/** The jitter keeps the players of a lost server from all coming back at once. */
const backOff = (attempt: number): number => Math.min(50 * 2 ** attempt, 5000) * (0.5 + Math.random() / 2);

/** The readers and listeners of a replica, which are those of its mirror but for what was never sent. */
function readersOf({ world, resources, skipped }: Mirror) {
  function on(event: AnyEvent | '*', listener: (...args: unknown[]) => void): () => void {
    if (typeof listener !== 'function')
      throw new KnockonError('bad-argument', 'on takes an event, and then a listener that is a function.');
    return world.on(event as AnyEvent, (...args: unknown[]) => {
      if (!skipped.has(args.at(-1) as Entity)) listener(...args);
    });
  }

  function next(event: AnyEvent, options?: { readonly signal?: AbortSignal }): Promise<unknown> {
    const received: unknown[] = [];
    const stop = on(event, (payload) => received.push(payload));
    // The world's own `next` sees to the signal and to closing, but also wakes for a skipped alias.
    async function wait(): Promise<unknown> {
      try {
        while (received.length === 0) await world.next(event, options);
        return received[0];
      } finally {
        stop();
      }
    }
    return wait();
  }

  return {
    get: world.get.bind(world),
    has: world.has.bind(world),
    isAlive: world.isAlive.bind(world),
    componentsOf: world.componentsOf.bind(world),
    query: world.query.bind(world),
    related: world.related.bind(world),
    lookup: world.lookup.bind(world),
    find: world.find.bind(world),
    named: world.named.bind(world),
    next: next as Replica['next'],
    onCommit: world.onCommit.bind(world),
    on: on as Replica['on'],
    hasResource: (resource) => resources.has(resource),
    resource(resource) {
      if (resources.has(resource)) return world.resource(resource);
      const message = `${resource.name} is not shared with this viewer just now. Check hasResource first.`;
      throw new KnockonError('missing', message);
    },
  } satisfies Partial<Replica>;
}

/**
 * Joins a match, and resolves once the replica holds the viewer's full view.
 *
 * @example
 * const ann = await connect(host.connection('match-1', 'ann'), { definitions: duel.shared });
 * await ann.send(Play, { card });
 */
export async function connect(
  connection: Connection,
  options: Omit<ConnectOptions, 'definitions'> & {
    /** The game's `shared`. Or list what it holds: the definitions of its shares and commands, and its choices. */
    readonly definitions: readonly Listable[];
  },
): Promise<Replica> {
  if (typeof connection?.open !== 'function' || !Array.isArray(options?.definitions)) {
    const message = 'connect takes a connection and definitions: connect(connection, { definitions }).';
    throw new KnockonError('bad-argument', message);
  }
  const definitions = options.definitions.map(definitionOf);
  const { timeout = 10_000, retryDelay = backOff, onListenerError = rethrowLater } = options;
  const mirror = new Mirror([...definitions, ReceivedPrompts], onListenerError);
  const withPrompts = new PromptReader(definitions);
  const history = new History(definitions);
  const watchers = new Set<(status: Status, error?: Error) => void>();
  let viewer: Viewer = null;
  let frame = 0;
  let elapsed = 0;

  function receive(header: Numbered, body: string): void {
    if (header.type !== 'view' && header.type !== 'update') return;
    const value = decodeValue(body, { definitions });
    frame++;
    elapsed = header.elapsed;
    if (header.type === 'update') {
      history.add((value as Update).events);
      return mirror.apply(withPrompts.update(value as Update));
    }
    history.reset(header);
    viewer = header.viewer;
    mirror.show(withPrompts.view(value as WholeView));
  }

  function onStatus(status: Status, error?: Error): void {
    for (const watcher of [...watchers]) {
      try {
        if (watchers.has(watcher)) watcher(status, error);
      } catch (thrown) {
        onListenerError(thrown);
      }
    }
    if (status !== 'closed') return;
    watchers.clear();
    mirror.world.dispose();
  }

  async function command(event: AnyEvent, payload: unknown = {}, entity?: Entity): Promise<CommandOutcome> {
    if (!isDefinition(event) || event.kind !== 'event')
      throw new KnockonError('wrong-kind', 'A command is an event. Give its definition, not its name.');
    // The host would take it for a malformed message, and close the replica for good.
    if (entity !== undefined && !Number.isFinite(entity))
      throw new KnockonError('bad-argument', 'sendTo takes an entity of this replica, then the command.');
    return session.command(event.name, payload, entity, event.name === ANSWER ? 'flows' : undefined);
  }

  const session = new Session(connection, { timeout, retryDelay, receive, onStatus });
  const replica: Replica = {
    ...readersOf(mirror),
    get size() {
      return mirror.world.size;
    },
    get frame() {
      return frame;
    },
    get elapsed() {
      return elapsed;
    },
    get viewer() {
      return viewer;
    },
    get status() {
      return session.status;
    },
    send: (event, ...[payload]) => command(event, payload),
    sendTo: (entity, event, ...[payload]) => command(event, payload, entity),
    history: () => history.get(),
    onStatus(listener) {
      const watcher: typeof listener = (status, error) => listener(status, error);
      watchers.add(watcher);
      return () => void watchers.delete(watcher);
    },
    close: () => session.close(),
  };
  registerReplica(replica, mirror.world);

  return new Promise((resolve, reject) => {
    const stop = replica.onStatus((status, error) => {
      stop();
      if (status === 'connected') resolve(replica);
      else reject(error);
    });
    void session.open();
  });
}
