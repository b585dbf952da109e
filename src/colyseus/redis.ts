// Colyseus leaves the failure of many calls to Redis unhandled, and sets no time limit on any. So the calls that it
// makes to its presence and its driver go through a `RedisWatch`.
import { settlesWithin, sleepInBackground } from '../server/time/timeouts';
import { restoreListing } from './listing';
import { type RedisClient, RedisWatch } from './redis-watch';

type Method = (...args: unknown[]) => Promise<unknown>;
type Methods = Record<string, Method>;

/** The methods that Colyseus calls, apart from those that never reject. */
const PRESENCE = 'subscribe unsubscribe publish channels exists hset hget hgetall hdel hincrbyex'.split(' ');
const DRIVER = 'has query findOne findByIds cleanup update persist remove'.split(' ');

/** The milliseconds that a client gets to close its connection in good order. */
const QUIT_WAIT = 500;

const COLYSEUS_KEY = /^(roomcount$|ch:)/;

/** Neither a channel nor a room nor a process has this name, so removing it changes nothing. */
const NOTHING = 'knockon:probe';

function isRedisClient(value: unknown): value is RedisClient {
  const { status, sendCommand } = (value ?? {}) as Partial<RedisClient>;
  return typeof status === 'string' && typeof sendCommand === 'function';
}

const clientsOf = (user: object): RedisClient[] => Object.values(user).filter(isRedisClient);

/** Whether a call is wrong in itself, so that it would fail again. The user's own rooms make these calls too. */
function isBadCall(error: unknown, name: string, [key]: unknown[]): boolean {
  // Data that JSON cannot write or read.
  if (error instanceof TypeError || error instanceof SyntaxError) return true;
  const isUsersKey = PRESENCE.includes(name) && !COLYSEUS_KEY.test(String(key));
  return isUsersKey && /^(WRONGTYPE|ERR (hash )?value)/.test((error as Error)?.message);
}

function prepare(client: RedisClient, warn: (message: string) => void): void {
  // The methods that are not watched wait in the client's own queue.
  if ('maxRetriesPerRequest' in client.options) client.options.maxRetriesPerRequest = null;
  if (client.listenerCount('error') === 0)
    client.on('error', (error) => warn(`Redis connection error: ${error.message}`));
  // Nothing handles the failure of Colyseus's `quit`, or of the commands that ioredis sends when it reconnects.
  const { sendCommand } = client;
  client.sendCommand = (...args) => {
    const sent = sendCommand.apply(client, args);
    if (sent instanceof Promise) sent.catch(() => {});
    return sent;
  };
}

/** Replaces the methods in place, since the server, its rooms and the user all hold this object. */
function watchMethods(watch: RedisWatch, target: Methods, first: Methods, again: Methods): void {
  for (const name of Object.keys(first)) {
    target[name] = (...args) =>
      new Promise((resolve, reject) => {
        let tries = 0;
        const attempt = (): Promise<unknown> =>
          ((tries++ > 0 && again[name]) || first[name])(...args).catch((error: unknown) => {
            if (!isBadCall(error, name, args)) throw error;
            reject(error);
          });
        void watch.call(attempt).then(resolve);
      });
  }
}

/** The methods as they are before they are watched. There are none if the object does not use Redis. */
function originalsOf(target: Methods, names: readonly string[]): Methods {
  const present = clientsOf(target).length > 0 ? names.filter((name) => target[name]) : [];
  return Object.fromEntries(
    present.map((name) => {
      const method = target[name];
      return [name, async (...args) => method.apply(target, args)];
    }),
  );
}

/** A client that quits waits for Redis to answer, or to be back, and keeps the process running meanwhile. */
function limitShutdown(watch: RedisWatch, target: Methods): void {
  const { shutdown } = target;
  target.shutdown = async () => {
    watch.stop();
    const disconnect = (): void => {
      for (const client of clientsOf(target)) if (client.status !== 'end') client.disconnect();
    };
    void sleepInBackground(QUIT_WAIT).then(disconnect);
    await settlesWithin(QUIT_WAIT, Promise.resolve(shutdown.call(target)));
  };
}

/** Makes Colyseus wait through any outage of Redis. Gives `undefined` if it does not use Redis. */
export function watchRedis(core: typeof import('@colyseus/core')): RedisWatch | undefined {
  const { matchMaker, logger } = core;
  const [presence, driver] = [matchMaker.presence, matchMaker.driver] as unknown as Methods[];
  const clients = [...new Set([presence, driver].flatMap(clientsOf))];
  if (clients.length === 0) return undefined;
  const warn = (message: string): void => logger.warn(message);
  for (const client of clients) prepare(client, warn);

  const plainPresence = originalsOf(presence, PRESENCE);
  const plainDriver = originalsOf(driver, DRIVER);
  const watch = new RedisWatch({
    clients,
    warn,
    probe: () =>
      Promise.all([
        plainPresence.hdel?.('roomcount', NOTHING),
        plainPresence.unsubscribe?.(NOTHING),
        plainDriver.remove?.(NOTHING),
      ]),
    beforeRepeating() {
      // The driver shares one read of the rooms among its callers, and keeps it for ever if it does not succeed.
      if ('_roomCacheRequestByName' in driver)
        Object.assign(driver, { _concurrentRoomCacheRequest: undefined, _roomCacheRequestByName: {} });
      // The presence did this when it reconnected, but Redis may have refused it then.
      void presence.resubscribeAll?.();
    },
    onBack: () => void restoreListing(core).catch((error: unknown) => watch.isStopped || logger.error(error)),
  });
  // These two change something in memory before they call Redis, which must not be done twice.
  watchMethods(watch, presence, plainPresence, {
    subscribe: (...args) =>
      Promise.all([plainPresence.unsubscribe(...args), plainPresence.subscribe(...args)]).then(
        () => presence,
      ),
  });
  watchMethods(watch, driver, plainDriver, { update: (room) => plainDriver.persist(room) });

  for (const user of [presence, driver]) if (clientsOf(user).length > 0) limitShutdown(watch, user);
  return watch;
}
