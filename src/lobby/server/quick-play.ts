import { KnockonError, decodeValue, encodeValue, equalValues } from '../../index';
import type { MatchStore } from '../../server/index';
import type { Identity } from '../client-types';
import { Documents } from './documents';
import type { Rooms } from './rooms';

/** A room that was made for quick play lately. The options are encoded. */
interface NewRoom {
  readonly id: string;
  readonly options: string;
}

/** A new room is listed as soon as somebody is in it, so it need not be remembered for long. */
const REMEMBERED = 16;

const MAX_TRIES = 50;

/**
 * Puts those who ask for the same options in the same room. If two processes both find none, each makes an empty one,
 * and tries to add it to one shared record. Only one write succeeds, and both then join that room.
 */
export class QuickPlay {
  readonly #newRooms: Documents<readonly NewRoom[]>;
  readonly #id: string;
  /** The requests in this process take turns, so that they do not race for the same seat. */
  #queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: MatchStore,
    private readonly rooms: Rooms,
    game: string,
  ) {
    const kind = `knockon-quick-${game}`;
    this.#newRooms = new Documents(store, kind);
    this.#id = kind.slice(0, 64);
  }

  /** Gives the id of the room. `beforeCreating` may throw to forbid a new one. */
  join(visitor: Identity, options: unknown, beforeCreating: () => void): Promise<string> {
    const joined = this.#queue.then(() => this.#join(visitor, options, beforeCreating));
    this.#queue = joined.catch(() => {});
    return joined;
  }

  async #join(visitor: Identity, options: unknown, beforeCreating: () => void): Promise<string> {
    const { rooms } = this;
    const isSame = (other: unknown): boolean => equalValues(other, options);
    const enters = async (room: string): Promise<boolean> =>
      (await rooms.enter(room, { ...visitor, by: 'quick-play' })) === undefined;
    let spare: string | undefined;
    try {
      for (let tries = 0; tries < MAX_TRIES; tries++) {
        const { version, value: latest = [] } = await this.#newRooms.read(this.#id);
        for await (const { id } of rooms.listOpen('quick', isSame)) if (await enters(id)) return id;
        const newest = latest.find((room) => isSame(decodeValue(room.options)));
        if (newest && (await enters(newest.id))) return newest.id;

        if (spare === undefined) beforeCreating();
        const id = spare ?? (await rooms.create('quick', options));
        // If the write fails, it may still have taken effect, so the room is left to expire.
        spare = undefined;
        const others = latest.filter((room) => room !== newest).slice(0, REMEMBERED - 1);
        if (
          !(await this.#newRooms.write(this.#id, version, [{ id, options: encodeValue(options) }, ...others]))
        )
          spare = id;
        else if (await enters(id)) return id;
      }
      throw new KnockonError(
        'server/contended',
        'Other processes kept taking the seats of quick play. Try again.',
      );
    } finally {
      if (spare !== undefined) await this.store.remove(spare);
    }
  }
}
