import { isMatchRoom } from './room';

type Core = typeof import('@colyseus/core');

/** What we use of an ioredis client. */
interface RedisClient {
  readonly status: string;
  readonly options: { maxRetriesPerRequest?: number | null };
  on(event: 'ready' | 'error', listener: (error: Error) => void): unknown;
  listenerCount(event: 'error'): number;
}

function isRedisClient(value: unknown): value is RedisClient {
  const { status, options } = (value ?? {}) as Partial<RedisClient>;
  return typeof status === 'string' && options?.maxRetriesPerRequest !== undefined;
}

/** Lists this process and its rooms again, since Redis may have come back empty. */
async function restoreListing({ matchMaker, CloseCode }: Core): Promise<void> {
  if (matchMaker.state !== matchMaker.MatchMakerState.READY) return;
  await Promise.all([matchMaker.restoreMissingRoomCaches(), matchMaker.stats.persist(true)]);
  // A process that reached Redis sooner may have made a second room, and we missed the message that said so.
  const rooms = (await matchMaker.query()).filter(({ name }) => isMatchRoom(matchMaker.getRoomClass(name)));
  const keyOf = ({ name, metadata }: (typeof rooms)[number]): string => `${name}:${metadata?.match}`;
  const elsewhere = new Set(rooms.filter(({ processId }) => processId !== matchMaker.processId).map(keyOf));
  const replaced = rooms.filter((room) => elsewhere.has(keyOf(room)));
  await Promise.all(
    replaced.map(({ roomId }) => matchMaker.getLocalRoomById(roomId)?.disconnect(CloseCode.SERVER_SHUTDOWN)),
  );
}

/**
 * Makes Colyseus's Redis clients, if it has any, wait through an outage. By default they reject what is queued after
 * 20 tries. Colyseus leaves many of those rejections unhandled, and its driver keeps one as the answer to every later
 * query. Gives a function that says whether Redis is away.
 */
export function waitThroughOutages(core: Core): () => boolean {
  const { matchMaker, logger } = core;
  const clients = [matchMaker.presence, matchMaker.driver].flatMap(Object.values).filter(isRedisClient);
  // A client with `lazyConnect` has the status "wait" until its first command.
  const isAway = (): boolean => clients.some(({ status }) => status !== 'ready' && status !== 'wait');
  for (const client of new Set(clients)) {
    client.options.maxRetriesPerRequest = null;
    if (client.listenerCount('error') === 0)
      client.on('error', (error) => logger.warn('Redis connection error:', error.message));
    client.on('ready', () => {
      if (!isAway()) restoreListing(core).catch((error: unknown) => logger.error(error));
    });
  }
  return isAway;
}
