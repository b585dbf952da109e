import { connect } from '../../client/connect';
import type { Replica } from '../../client/replica';
import { checkArgument, expectThat } from '../../common/checks';
import { rethrowLater } from '../../common/event-loop';
import { KnockonError, equalValues } from '../../index';
import type { Connection } from '../../protocol/connection';
import type { Room, RoomState } from '../client-types';
import { ONLY_WATCHING, TOO_LONG_LINE } from '../room/chat-text';
import { Act, type Action, Data, Line, Settings, TOO_MANY_LINES, ownerOf } from '../room/definitions';

export interface RoomAccess {
  readonly id: string;
  readonly links: Room['links'];
  readonly bots: readonly string[];
  readonly toRoom: Connection;
  toMatch(match: string): Connection;
  onClosed(): void;
}

export interface OpenRoom {
  readonly room: Room;
  rename(name: string): Promise<void>;
}

function stateOf(replica: Replica, isLost: boolean): RoomState {
  const { kind, options } = replica.resource(Settings);
  const data = replica.resource(Data);
  const { match, rematch, declinedBy, problem } = data;
  return {
    phase: match ? (match.ended ? 'ended' : 'playing') : data.closed || isLost ? 'closed' : 'waiting',
    public: kind === 'public',
    options,
    members: data.members.map(({ id, name, bot, ready, left, seat }) => ({
      id,
      name,
      ...(bot !== undefined && { bot }),
      ready,
      online: bot !== undefined || data.online.includes(id),
      left,
      ...(seat !== undefined && { seat }),
    })),
    owner: ownerOf(data),
    match,
    rematch,
    declinedBy,
    problem,
    chat: Array.from(replica.query(Line), ([, line]) => line).sort((a, b) => a.id - b.id),
  };
}

function refusalOf(reason: string): KnockonError {
  if (reason === TOO_MANY_LINES) return new KnockonError('lobby/limit', reason);
  if (!reason.startsWith('knockon:')) return new KnockonError('lobby/refused', reason);
  const message = {
    'knockon:spectator': ONLY_WATCHING,
    'knockon:ended': 'This room has closed.',
    'knockon:too-large': TOO_LONG_LINE,
  }[reason];
  return message
    ? new KnockonError('lobby/refused', message)
    : new KnockonError('lobby/unavailable', 'The server could not do that. Try again soon.');
}

/** Connects to a room, and keeps its state up to date. */
export async function openRoom(access: RoomAccess): Promise<OpenRoom> {
  const replica = await connect(access.toRoom, { definitions: [Settings, Data, Line, Act] });
  const listeners = new Set<() => void>();
  let state = stateOf(replica, false);
  let isRefused = false;

  function notify(): void {
    for (const listener of [...listeners]) {
      try {
        listener();
      } catch (error) {
        rethrowLater(error);
      }
    }
  }

  /** Says whether anything that a viewer knows has changed. */
  function refresh(isLost = false): boolean {
    const next = stateOf(replica, isLost || state.phase === 'closed');
    if (equalValues(next, state)) return false;
    state = next;
    return true;
  }

  replica.onCommit(() => void (refresh() && notify()));
  // Once the room is removed, or this member has lost their place, the server refuses the replica.
  replica.onStatus((status, error) => {
    isRefused ||= error !== undefined;
    if (isRefused) refresh(true);
    if (status === 'closed') access.onClosed();
    notify();
  });

  async function act(action: Action): Promise<void> {
    const outcome = await replica.send(Act, { action }).catch((cause: unknown) => {
      const message = isRefused
        ? 'The server no longer lets you into this room. Open it again to see why.'
        : 'You no longer have this room open.';
      throw new KnockonError('lobby/refused', message, { cause });
    });
    if (!outcome.ok) throw refusalOf(outcome.reason);
  }

  async function actWithText(type: 'addBot' | 'removeBot' | 'say', value: string): Promise<void> {
    expectThat(typeof value === 'string', `The argument of ${type}`, 'text', value);
    await act({ type, value });
  }

  const room: Room = {
    id: access.id,
    links: access.links,
    get state() {
      return state;
    },
    get status() {
      return replica.status;
    },
    get me() {
      return state.members.find(({ id }) => id === replica.viewer);
    },
    onChange(listener) {
      expectThat(typeof listener === 'function', 'A listener', 'a function', listener);
      const call = (): void => listener();
      listeners.add(call);
      return () => void listeners.delete(call);
    },
    connection(match = state.match?.id) {
      checkArgument(match !== undefined, 'This room has no match yet. Wait until its state.match is set.');
      return access.toMatch(match);
    },
    async setReady(value) {
      expectThat(typeof value === 'boolean', 'The argument of setReady', 'true or false', value);
      await act({ type: 'setReady', value });
    },
    addBot: (bot = access.bots[0] ?? '') => actWithText('addBot', bot),
    removeBot: (member) => actWithText('removeBot', member),
    say: (text) => actWithText('say', text),
    askRematch: () => act({ type: 'askRematch' }),
    declineRematch: () => act({ type: 'declineRematch' }),
    async leave() {
      // If the answer is lost, the replica comes back to find that it has no place.
      if (room.me && state.phase !== 'closed')
        await act({ type: 'leave' }).catch((error: unknown) => {
          if (room.me && state.phase !== 'closed') throw error;
        });
      replica.close();
    },
    close: () => replica.close(),
  };
  return { room, rename: (value) => act({ type: 'rename', value }) };
}
