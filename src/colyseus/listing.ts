import { isMatchRoom } from './room';

/** Corrects the list of rooms after an outage. Redis may have come back empty, or without its latest writes. */
export async function restoreListing({
  matchMaker,
  CloseCode,
}: typeof import('@colyseus/core')): Promise<void> {
  if (matchMaker.state !== matchMaker.MatchMakerState.READY) return;
  await Promise.all([matchMaker.restoreMissingRoomCaches(), matchMaker.stats.persist(true)]);
  const listed = await matchMaker.query();
  const isOurs = ({ processId }: (typeof listed)[number]): boolean => processId === matchMaker.processId;
  // Colyseus would keep sending clients to a room that has closed, as long as its process is alive.
  const closed = listed.filter((room) => isOurs(room) && !matchMaker.getLocalRoomById(room.roomId));
  // A process that reached Redis sooner may have made a second room, and we missed the message that said so.
  const rooms = listed.filter(({ name }) => isMatchRoom(matchMaker.getRoomClass(name)));
  const keyOf = ({ name, metadata }: (typeof rooms)[number]): string => `${name}:${metadata?.match}`;
  const elsewhere = new Set(rooms.filter((room) => !isOurs(room)).map(keyOf));
  const replaced = rooms.filter((room) => elsewhere.has(keyOf(room)));
  await Promise.all([
    ...closed.map(({ roomId }) => matchMaker.driver.remove(roomId)),
    ...replaced.map(({ roomId }) =>
      matchMaker.getLocalRoomById(roomId)?.disconnect(CloseCode.SERVER_SHUTDOWN),
    ),
  ]);
}
