// Under `knockon dev --ui`, this is `knockon/lobby`. Every way into a room leads to the playtest's match.
import { expectThat } from '../../common/checks';
import { KnockonError, equalValues } from '../../index';
import type { LobbyClient, Room, RoomState } from '../../lobby/client-types';
import { ONLY_WATCHING, chatText } from '../../lobby/room/chat-text';
import type { Connection } from '../../protocol/connection';
import { type FrameSeat, SEAT_PROPERTY } from './frame-seat';

function stateOf(seat: FrameSeat): RoomState {
  const { match, options, bots, chat } = seat.room();
  const members = match.players.map((name) => {
    const bot = bots.get(name);
    return { id: name, name, seat: name, ready: true, online: true, left: false, ...(bot && { bot }) };
  });
  const state: RoomState = {
    phase: match.ended ? 'ended' : 'playing',
    public: false,
    options,
    members,
    owner: match.players[0],
    match,
    rematch: [],
    declinedBy: undefined,
    chat,
  };
  // The parent's objects have the classes of another window.
  return structuredClone(state);
}

/** The host outlives a frame, so it must be told when the frame goes. */
function closingWithPage(connection: Connection): Connection {
  return {
    async open(client) {
      const channel = await connection.open(client);
      addEventListener('pagehide', () => channel.close(), { once: true });
      return channel;
    },
  };
}

async function refuseChange(): Promise<never> {
  throw new KnockonError('knockon:unsupported', "In a playtest, choose the bots with each seat's own list.");
}

function openRoom(seat: FrameSeat): Room {
  const listeners = new Set<() => void>();
  let state = stateOf(seat);
  let isClosed = false;
  const notify = (): void => [...listeners].forEach((listener) => listener());
  function update(): void {
    const next = stateOf(seat);
    if (equalValues(next, state)) return;
    state = next;
    notify();
  }
  const stop = seat.onChange(update);
  addEventListener('pagehide', stop, { once: true });
  function close(): void {
    if (isClosed) return;
    isClosed = true;
    stop();
    notify();
  }
  const link = `${location.href.split('#')[0]}#room=${state.match!.id}`;
  return {
    id: state.match!.id,
    get state() {
      return state;
    },
    get status() {
      return isClosed ? 'closed' : 'connected';
    },
    get me() {
      return state.members.find(({ id }) => id === seat.viewer);
    },
    links: { room: link, invitation: seat.viewer === null ? undefined : link, spectator: link },
    onChange(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    connection: () => closingWithPage(seat.connection()),
    async setReady() {},
    addBot: refuseChange,
    removeBot: refuseChange,
    async say(given) {
      expectThat(typeof given === 'string', 'The argument of say', 'text', given);
      const { text, refusal } = chatText(given);
      if (seat.viewer === null) throw new KnockonError('lobby/refused', ONLY_WATCHING);
      if (refusal !== undefined) throw new KnockonError('lobby/refused', refusal);
      seat.say(text);
      update();
    },
    askRematch: async () => seat.restart(),
    async declineRematch() {},
    leave: async () => close(),
    close,
  };
}

export async function joinLobby(): Promise<LobbyClient> {
  const seat = (window.frameElement as Record<string, FrameSeat | undefined> | null)?.[SEAT_PROPERTY];
  if (seat === undefined) {
    const message = `Under knockon dev, this page works only inside the playtest page. Open ${location.origin}/.`;
    throw new KnockonError('knockon:unsupported', message);
  }
  const { viewer, game } = seat;
  const rooms: Room[] = [];
  const open = async (): Promise<Room> => rooms[rooms.push(openRoom(seat)) - 1];
  let name = viewer ?? 'spectator';
  return {
    get me() {
      return { id: viewer ?? '', name };
    },
    token: 'playtest',
    game: structuredClone(game),
    setName: async (given) => void (name = given),
    createRoom: open,
    quickPlay: open,
    open,
    listRooms: async () => [],
    async listMatches({ after } = {}) {
      const match = stateOf(seat).match!;
      return viewer === null || after !== undefined ? [] : [{ ...match, room: match.id, seat: viewer }];
    },
    close: () => rooms.splice(0).forEach((room) => room.close()),
  };
}
