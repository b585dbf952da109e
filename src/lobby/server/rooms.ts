import { type Reader, decodeValue, encodeValue } from '../../index';
import type { HostContext } from '../../server/host/context';
import { contextOfHost } from '../../server/host/internals';
import { type Host, type MatchStore, type MatchSummary, createHost } from '../../server/index';
import type { Identity } from '../client-types';
import type { EncodedRoom } from '../messages';
import { type Arrival, Data, type RoomSettings, Settings, peopleOf } from '../room/definitions';
import { newRoomId } from '../room/ids';
import { CLOSED, type Refusal, type RoomRules } from '../room/room-draft';
import { Arrive, type RoomOptions, roomGame } from '../room/room-game';
import { hasCode } from './refusals';

/** Enough for the longest chat line, with every character escaped. */
const MAX_MESSAGE = 4096;

/** How many open rooms are read at a time. */
const PAGE = 200;

/** Every room is stored with a summary, so their host need not search the store for matches that have none. */
function withoutIndexing(store: MatchStore): MatchStore {
  const names = ['read', 'append', 'replace', 'remove', 'due', 'versions', 'summarize'] as const;
  return Object.fromEntries(names.map((name) => [name, store[name]?.bind(store)])) as unknown as MatchStore;
}

/** The rooms of a lobby, which are the matches of a second host on the game's store. */
export class Rooms {
  readonly host: Host<RoomOptions>;
  #count = 0;

  constructor(
    private readonly context: HostContext,
    private readonly rules: RoomRules,
  ) {
    const { store, clock, worlds, report } = context;
    this.host = createHost(roomGame(`knockon-lobby-${worlds.game.name}`, rules), {
      store: withoutIndexing(store),
      clock,
      wake: true,
      limits: { maxLength: MAX_MESSAGE },
      onEnd: ({ id }) => store.remove(id),
      // That is how the clients of a room that has been removed are dropped.
      onError: (error, id) => void (hasCode(error, 'server/lost-match') || report(error, id)),
    });
    contextOfHost(this.host)!.hooks.summarize = (world) => this.#summarize(world);
  }

  async create(kind: RoomSettings['kind'], options: unknown, creator?: Identity): Promise<string> {
    const created = this.context.clock.now();
    const id = newRoomId(created, this.#count++);
    await this.host.create(id, {
      players: creator ? [creator.id] : [],
      options: {
        settings: { id, kind, options, created },
        creator: creator && { ...creator, by: 'invitation' },
      },
    });
    return id;
  }

  /** Gives a visitor their place, or a free one. */
  async enter(room: string, arrival: Arrival): Promise<Refusal> {
    try {
      const arrived = await this.host.send(room, Arrive, arrival);
      if (!arrived.ok) return arrived.reason;
      const seated = await this.host.seat(room, arrival.id);
      if (seated.ok || seated.reason === 'knockon:already-seated') return undefined;
      return seated.reason === 'knockon:ended' ? CLOSED : seated.reason;
    } catch (error) {
      if (hasCode(error, 'server/no-match', 'server/other-game')) return CLOSED;
      throw error;
    }
  }

  /** The rooms that a stranger can join, oldest first. It reads no others. */
  async *listOpen(
    kind: 'public' | 'quick',
    accepts: (options: unknown) => boolean,
    after?: string,
  ): AsyncGenerator<EncodedRoom> {
    for (;;) {
      const page = { player: this.#keyOf(kind), after, limit: PAGE };
      const rows = await this.context.store.list!(this.host.game.name, page);
      for (const { details } of rows) {
        const room = JSON.parse(details) as EncodedRoom;
        if (accepts(decodeValue(room.options))) yield room;
      }
      if (rows.length < PAGE) return;
      after = rows.at(-1)!.id;
    }
  }

  #keyOf(kind: RoomSettings['kind']): string {
    return `knockon/${this.context.worlds.game.name}/${kind}`;
  }

  /** An open room is listed as if its kind were a player, so that the store's index of players finds it. */
  #summarize(world: Reader): Pick<MatchSummary, 'players' | 'details'> {
    const { id, kind, options } = world.resource(Settings);
    const data = world.resource(Data);
    const isOnline = (member: Identity): boolean => data.online.includes(member.id);
    const members = data.members.filter(
      (one) => kind !== 'quick' || one.bot !== undefined || one.isComing || isOnline(one),
    );
    const freeSeats = this.rules.players.max - members.length;
    const people = peopleOf({ members });
    const wantsOthers =
      kind === 'public'
        ? people.some(isOnline)
        : kind === 'quick' && people.length > 0 && people.every(({ ready }) => ready);
    if (!wantsOthers || freeSeats <= 0 || data.planned || data.match || data.closed)
      return { players: [], details: '{}' };
    const listing: EncodedRoom = {
      id,
      options: encodeValue(options),
      names: members.map(({ name }) => name),
      freeSeats,
    };
    return { players: [this.#keyOf(kind)], details: JSON.stringify(listing) };
  }
}
