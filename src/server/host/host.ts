import { checkArgument, checkOptions } from '../../common/checks';
import { type AnyEvent, type Entity, KnockonError, isDefinition } from '../../index';
import { Indexer } from '../background/indexer';
import { Waker } from '../background/waker';
import { checkId, checkPlayers, isName } from '../check';
import { Peer, type PeerServices } from '../connections/peer';
import { Connected, Disconnected, isHostEvent, receives } from '../game/events';
import type { Game } from '../game/game';
import { checkBots } from '../match/bot-seats';
import { dueOf } from '../match/lease';
import { Match } from '../match/match';
import { ENDED, type Move } from '../match/move';
import { readRecords, writeRecord } from '../match/records';
import { WorldFactory } from '../match/world-factory';
import { PastReaders } from '../past/past-readers';
import { PastWriter } from '../past/past-writer';
import { recordingOf } from '../past/recording';
import { systemClock } from '../time/clock';
import { settlesWithin } from '../time/timeouts';
import { expectMethod, listMatches, readInfo } from './catalog';
import type { Driver, HostContext } from './context';
import { Failures } from './failures';
import type { Host, HostOptions, HostOutcome } from './host-types';
import { withDefaults } from './limits';
import { Runners, runnersOf } from './runners';
import { CommitTimes } from './stats';

/** The milliseconds that `close` waits for the store. Docker kills a process ten seconds after asking it to stop. */
const CLOSE_WAIT = 5000;

function logError(error: unknown, match: string): void {
  console.error(match ? `Knockon, in match ${match}:` : 'Knockon:', error);
}

function seatMove(player: string, isSeated: boolean, bot?: string): Move {
  return (match) => {
    if (match.ended) return ENDED;
    if (match.hasSeat(player) === isSeated)
      return { ok: false, reason: isSeated ? 'knockon:already-seated' : 'knockon:not-seated' };
    return (now) => (isSeated ? match.seat(player, bot, now) : match.unseat(player, now));
  };
}

function contextOf(
  game: Game<never>,
  options: HostOptions,
  isClosed: () => boolean,
  driver: Driver | undefined,
): HostContext {
  checkArgument(
    Array.isArray(game?.shared),
    'createHost takes a game, made by game(…), and then its options.',
  );
  checkOptions(
    'createHost',
    options,
    'store, clock, limits, world, onError, onEnd, wake, bots, botDelay, onTrace, record',
  );
  const {
    store,
    clock = systemClock,
    onError = logError,
    onEnd,
    onTrace,
    wake = false,
    record = false,
    botDelay = 0,
  } = options;
  checkArgument(
    typeof store?.append === 'function',
    'A host needs a store: sqliteStore, postgresStore, memoryStore, or your own with read, append, replace and remove.',
  );
  checkOptions('world', options.world ?? {}, 'strict, compile, maxDepth, maxEvents');
  checkArgument(typeof wake === 'boolean', 'The wake of a host must be true or false.');
  checkArgument(
    Number.isFinite(botDelay) && botDelay >= 0,
    'The botDelay of a host must be a number of milliseconds, from 0 up.',
  );
  checkArgument(
    onTrace === undefined || typeof onTrace === 'function',
    'The onTrace of a host must be a function.',
  );
  checkArgument(typeof record === 'boolean', 'The record of a host must be true or false.');
  if (record) expectMethod(store, 'readPast', 'record');
  if (wake) expectMethod(store, 'due', 'wake');
  if (onEnd !== undefined) {
    checkArgument(typeof onEnd === 'function', 'The onEnd of a host must be a function.');
    checkArgument(
      game.result,
      `onEnd would never be called, since ${game.name} has no result. Add one to game(…).`,
    );
    expectMethod(store, 'due', 'onEnd');
  }
  function report(error: unknown, match: string): void {
    try {
      onError(error, match);
    } catch (thrown) {
      logError(thrown, match);
    }
  }
  const limits = withDefaults(options.limits);
  let name: string | undefined;
  return {
    // Cloudflare Workers forbid random bytes at the top of a module.
    get name() {
      return (name ??= crypto.getRandomValues(new Uint32Array(2)).join('-'));
    },
    worlds: new WorldFactory(game, clock, options.world, limits.maxFlowSteps),
    store,
    clock,
    limits,
    tracksPresence: !driver && (receives(game, Connected) || receives(game, Disconnected)),
    bots: checkBots(game, options.bots),
    record,
    botDelay,
    onTrace,
    beforeSend: driver?.beforeSend,
    onEnd,
    endCalls: new Set(),
    hooks: { onStored: new Set() },
    failures: new Failures(clock, report),
    commitTimes: new CommitTimes(),
    isClosed,
    report,
  };
}

/**
 * Makes a host for a game. It opens no port: `connection` is the way in, and `knockon/colyseus` serves that.
 *
 * @example
 * const host = createHost(duel, { store: sqliteStore(new Database('duel.db')) });
 * await host.create('match-1', { players: ['ann', 'bob'] });
 */
export function createHost<O, R = unknown>(game: Game<O, R>, options: HostOptions<NoInfer<R>>): Host<O, R> {
  return drivenHost(game, options);
}

/** `createHost`, with a driver for the playtest page. The package does not export it. */
export function drivenHost<O, R>(game: Game<O, R>, options: HostOptions<R>, driver?: Driver): Host<O, R> {
  let isClosed = false;
  const context = contextOf(game, options, () => isClosed, driver);
  const { worlds, store, limits, bots, report } = context;
  const runners: Runners = new Runners(context, (due) => waker.expect(due));
  const indexer: Indexer = new Indexer(context, (due) => waker.expect(due));
  const waker = new Waker(context, runners, indexer, options.wake ?? false);
  waker.start();
  const services: PeerServices = { runners, pastReaders: new PastReaders(context), waiting: new Map() };
  /** What `close` must wait for, each with the id of its match. */
  const underWay = new Map<Promise<unknown>, string>();

  async function track<T>(id: string, call: Promise<T>): Promise<T> {
    waker.start();
    underWay.set(call, id);
    try {
      return await call;
    } finally {
      underWay.delete(call);
    }
  }

  async function play(id: string, move: Move): Promise<HostOutcome> {
    checkId(id);
    waker.start();
    const outcome = await runners.call(id, move);
    return outcome.ok ? { ok: true } : outcome;
  }

  async function send(id: string, event: AnyEvent, payload: unknown, entity?: Entity): Promise<HostOutcome> {
    checkArgument(
      isDefinition(event) && event.kind === 'event',
      'Use host.send(id, Event, payload), or host.sendTo(id, entity, Event, payload).',
    );
    checkArgument(
      !isHostEvent(event),
      `Only the host sends ${event.name}. To change a seat, use seat or unseat.`,
    );
    return play(id, (match) => (now) => match.send(event, payload, now, entity));
  }

  function checkBot(name: string): void {
    checkArgument(
      bots.has(name),
      `This host has no such bot. Its bots are: ${[...bots.keys()].join(', ') || 'none'}.`,
    );
  }

  const host: Host<O, R> = {
    game,
    limits,
    async create(id, given) {
      checkId(id);
      checkOptions('create', given, 'players, options, seed, bots');
      const { players, seed } = given;
      checkPlayers(players);
      const seats = Object.entries(given.bots ?? {});
      for (const [player, bot] of seats) {
        checkArgument(
          players.includes(player),
          `The bots of create must map players to bots, and "${player}" is not a player.`,
        );
        checkBot(bot);
      }
      const world = driver?.start ?? worlds.setUp(players, given.options, seed);
      const match = Match.create(context, id, players, seats, world);
      if (isClosed)
        throw new KnockonError('server/closed', `This host is closed. Create match "${id}" on another.`);
      const summary = match.summary(dueOf(context, match, false));
      const past = context.record ? new PastWriter(context, match).take(1) : undefined;
      const snapshot = writeRecord({ ...match.snapshot(), past: past?.mark });
      if (!(await track(id, store.replace(id, 0, snapshot, summary, past?.entry?.()))))
        throw new KnockonError('server/match-exists', `There is already a match "${id}". Use another id.`);
      const reason = summary.due?.reason;
      if (reason === 'bot' || (reason === 'end' && context.onEnd)) void runners.wake(id);
      else waker.expect(summary.due);
    },
    connection(id, viewer) {
      checkId(id);
      checkArgument(
        viewer === null || typeof viewer === 'string',
        "A viewer is a player's name, or null for a spectator.",
      );
      return {
        async open(client) {
          waker.start();
          const peer = new Peer(context, services, id, viewer, client);
          return { send: (text) => peer.receive(text), close: () => peer.close() };
        },
      };
    },
    async read(id) {
      checkId(id);
      const stored = await track(id, store.read(id));
      return stored && worlds.restore(id, ...readRecords(id, stored.records));
    },
    async recording(id) {
      checkId(id);
      return track(id, recordingOf(context, id));
    },
    send: (id, event, ...[payload]) => send(id, event, payload),
    async sendTo(id, entity, event, ...[payload]) {
      checkArgument(
        typeof entity === 'number',
        'host.sendTo takes the id of a match, an entity, and then the event.',
      );
      return send(id, event, payload, entity);
    },
    async seat(id, player, given = {}) {
      checkArgument(isName(player), "seat takes the id of a match, and then a player's name.");
      checkOptions('seat', given, 'bot');
      const { bot } = given;
      if (bot !== undefined) checkBot(bot);
      return play(id, seatMove(player, true, bot));
    },
    async unseat(id, player) {
      checkArgument(isName(player), "unseat takes the id of a match, and then a player's name.");
      return play(id, seatMove(player, false));
    },
    list: (given = {}) => track('', listMatches(context, indexer, given)) as ReturnType<Host<O, R>['list']>,
    async info(id) {
      checkId(id);
      return track(id, readInfo(context, id)) as ReturnType<Host<O, R>['info']>;
    },
    stats() {
      const live = runners.all.filter((runner) => !runner.isClosed);
      const connections = live.reduce((count, runner) => count + runner.connections, 0);
      return { matches: live.length, connections, ...context.commitTimes.stats() };
    },
    async close() {
      isClosed = true;
      for (const peer of services.waiting.keys()) peer.close();
      void track('', services.pastReaders.idle());
      void track('', waker.stop());
      void track('', indexer.stop());
      if (await settlesWithin(CLOSE_WAIT, Promise.allSettled([runners.close(), ...underWay.keys()]))) return;
      for (const id of new Set([...underWay.values(), ...runners.all.map(({ id }) => id)])) {
        const message =
          `The host closed with work${id && ` on match "${id}"`} unfinished after ${CLOSE_WAIT / 1000} seconds. ` +
          "Nothing unfinished was acknowledged. Check the database, and set its driver's timeouts.";
        report(new KnockonError('server/close-timeout', message), id);
      }
      // The store may be closed from now on.
      for (const runner of runners.all) runner.enter('closed');
    },
  };
  runnersOf.set(host, runners);
  return host;
}
