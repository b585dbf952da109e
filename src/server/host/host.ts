import { KnockonError, type World } from '../../index';
import type { Channel, Connection } from '../../protocol/connection';
import { PROTOCOL, type Viewer } from '../../protocol/messages';
import { checkId, checkOptions, expectThat } from '../check';
import type { Game } from '../game/game';
import type { MatchStore } from '../stores/store';
import { settlesWithin } from '../waits';
import { type Clock, systemClock } from './clock';
import { type Limits, withDefaults } from './limits';
import { type HostContext, LiveMatch } from './live-match';
import { MatchState } from './match-state';
import { Peer, parseMessage } from './peer';
import { readRecords, writeRecord } from './records';
import { WorldFactory, type WorldSettings } from './world-factory';

/** The options of `createHost`. */
export interface HostOptions {
  /** Where matches are kept. */
  readonly store: MatchStore;
  /** Drives the timers. The default is the system's clock. */
  readonly clock?: Clock;
  /** What to take from clients, where the defaults will not do. */
  readonly limits?: Partial<Limits>;
  /** Options for each match's world. Here `maxEvents` is 100,000 by default. */
  readonly world?: WorldSettings;
  /** Gets what players are not told: errors from systems, schemas, shares and the store. By default it logs them. */
  readonly onError?: (error: unknown, match: string) => void;
}

/** The options of `host.create`. `options` goes to the game's `setup`. */
export type CreateOptions<O = undefined> = {
  /** The names of the seats. Only these can send commands. */
  readonly players: readonly string[];
  /** For tests. Without one, a seed is drawn securely. */
  readonly seed?: string | number;
} & (undefined extends O ? { readonly options?: O } : { readonly options: O });

/** Runs the matches of one game. It holds a match in memory only while someone is connected to it. */
export interface Host<O = undefined> {
  readonly game: Game<O>;
  /** The limits in force. */
  readonly limits: Limits;
  /** Deals a match and stores it. The id is up to 64 letters, digits, `_` and `-`, and must be new. */
  create(id: string, options: CreateOptions<O>): Promise<void>;
  /**
   * A way into a match as a player, or as a spectator with `null`. Give it to `connect`, or pipe a socket
   * through it. The host takes your word for who the viewer is.
   */
  connection(id: string, viewer: Viewer): Connection;
  /** A copy of a match's world as last stored, secrets and all. It does not disturb whoever is serving the match. */
  read(id: string): Promise<World | undefined>;
  /**
   * Drops every client, and resolves once the reads and writes under way have ended, so the store can be closed.
   * It waits five seconds at most, and then tells `onError` what is unfinished. From the call on, `create` rejects.
   */
  close(): Promise<void>;
}

/** A client of ours sends one command at a time, so more than a few unanswered is a flood. */
const MAX_UNANSWERED = 8;

/** A channel counts against no limit until it says hello, so it gets only this many milliseconds to do so. */
const HELLO_WAIT = 30_000;

/** The milliseconds that `close` waits for the store. Docker kills a process ten seconds after asking it to stop. */
const CLOSE_WAIT = 5000;

function logError(error: unknown, match: string): void {
  console.error(`Knockon, in match ${match}:`, error);
}

/** The host's end of a channel. It lets through one hello, and then commands and pings. */
function accept(
  { limits, clock }: HostContext,
  viewer: Viewer,
  client: Channel,
  silent: Set<Peer>,
  openMatch: () => LiveMatch | undefined,
): Channel {
  let liveMatch: LiveMatch | undefined;
  let unanswered = 0;
  const peer: Peer = new Peer(viewer, client, () => (liveMatch ? liveMatch.leave(peer) : stopWaiting()));
  const cancel = clock.at(clock.now() + HELLO_WAIT, async () => peer.close());
  silent.add(peer);
  const refuse = (why: string): void =>
    peer.refuse('server/bad-message', `The host ${why}. Use knockon/client.`);

  function stopWaiting(): void {
    cancel();
    silent.delete(peer);
  }

  function send(text: string): void {
    if (!peer.open) return;
    if (text?.length > limits.maxLength)
      return refuse(`takes no message of over ${limits.maxLength} characters`);
    const [header, body = ''] = parseMessage(text) ?? [];
    if (header?.type === 'hello' && liveMatch === undefined) {
      if (header.protocol !== PROTOCOL) {
        const versions = `The host speaks protocol ${PROTOCOL}, and this client ${header.protocol}`;
        return peer.refuse('server/protocol', `${versions}. Use the same release of Knockon on both.`);
      }
      stopWaiting();
      peer.session = header.session;
      liveMatch = openMatch();
      return liveMatch ? liveMatch.join(peer) : peer.close();
    }
    // A pong does not queue behind the match's work, or its delay would tell of unseen moves.
    if (header?.type === 'ping' && liveMatch !== undefined) return peer.send({ type: 'pong' });
    if (header?.type !== 'command' || liveMatch === undefined) return refuse('could not read a message');
    if (++unanswered > MAX_UNANSWERED) return refuse('takes one command at a time');
    const { id, name, entity } = header;
    void liveMatch.command(peer, { id, name, entity, body }).then(() => unanswered--);
  }

  return { send, close: () => peer.close() };
}

/**
 * Makes a host for a game. It opens no port: `connection` is the way in, and `knockon/colyseus` serves that.
 *
 * @example
 * const host = createHost(duel, { store: sqliteStore(new Database('duel.db')) });
 * await host.create('match-1', { players: ['ann', 'bob'] });
 */
export function createHost<O>(game: Game<O>, options: HostOptions): Host<O> {
  expectThat(Array.isArray(game?.shared), 'createHost takes a game, made by game(…), and then its options.');
  checkOptions('createHost', options, ['store', 'clock', 'limits', 'world', 'onError']);
  const { store, clock = systemClock, onError = logError } = options;
  expectThat(
    typeof store?.append === 'function',
    'A host needs a store: sqliteStore, postgresStore or memoryStore.',
  );
  checkOptions('world', options.world ?? {}, ['strict', 'compile', 'maxDepth', 'maxEvents']);
  const worlds = new WorldFactory(game, options.world);
  const limits = withDefaults(options.limits);
  const liveMatches = new Map<string, LiveMatch>();
  const silent = new Set<Peer>();
  /** What `create`, `read` and `close` are waiting for, each with the id of its match. */
  const underWay = new Map<Promise<unknown>, string>();
  let closed = false;

  async function track<T>(id: string, call: Promise<T>): Promise<T> {
    underWay.set(call, id);
    try {
      return await call;
    } finally {
      underWay.delete(call);
    }
  }

  function report(error: unknown, match: string): void {
    try {
      onError(error, match);
    } catch (thrown) {
      logError(thrown, match);
    }
  }
  const hostContext: HostContext = { worlds, store, clock, limits, report };

  function openMatch(id: string): LiveMatch | undefined {
    if (closed) return undefined;
    const last = liveMatches.get(id);
    if (last?.ended === false) return last;
    const release = (): void => void (liveMatches.get(id) === liveMatch && liveMatches.delete(id));
    const liveMatch: LiveMatch = new LiveMatch(
      hostContext,
      id,
      last?.idle,
      () => void liveMatch.idle.then(release),
    );
    liveMatches.set(id, liveMatch);
    return liveMatch;
  }

  return {
    game,
    limits,
    async create(id, given) {
      checkId(id);
      checkOptions('create', given, ['players', 'options', 'seed']);
      const { players, seed } = given;
      expectThat(
        Array.isArray(players) &&
          players.every((one, at) => typeof one === 'string' && one && players.indexOf(one) === at),
        'The players of a match must be a list of different names.',
      );
      const match = MatchState.create(worlds, [...players], clock.now(), given.options, seed);
      if (closed)
        throw new KnockonError('server/closed', `This host is closed. Create match "${id}" on another.`);
      if (!(await track(id, store.replace(id, 0, writeRecord(match.snapshot())))))
        throw new KnockonError('server/match-exists', `There is already a match "${id}". Use another id.`);
    },
    connection(id, viewer) {
      checkId(id);
      expectThat(
        viewer === null || typeof viewer === 'string',
        "A viewer is a player's name, or null for a spectator.",
      );
      return { open: async (client) => accept(hostContext, viewer, client, silent, () => openMatch(id)) };
    },
    async read(id) {
      checkId(id);
      const stored = await track(id, store.read(id));
      return stored && worlds.restore(id, ...readRecords(id, stored.records));
    },
    async close() {
      closed = true;
      for (const peer of silent) peer.close();
      for (const [id, liveMatch] of [...liveMatches]) {
        liveMatch.end();
        void track(id, liveMatch.idle);
      }
      if (await settlesWithin(CLOSE_WAIT, Promise.allSettled(underWay.keys()))) return;
      for (const id of new Set(underWay.values())) {
        const message =
          `The host closed with work on match "${id}" unfinished after ${CLOSE_WAIT / 1000} seconds. ` +
          "Nothing unfinished was acknowledged. Check the database, and set its driver's timeouts.";
        report(new KnockonError('server/close-timeout', message), id);
      }
    },
  };
}
