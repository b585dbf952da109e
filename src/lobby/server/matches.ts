import { type Scores, checkScores } from '../../bots/scores';
import { type KnockonError, type Rejected, decodeValue, encodeValue } from '../../index';
import type { HostContext } from '../../server/host/context';
import type { Host } from '../../server/index';
import type { RoomMatch } from '../client-types';
import type { EncodedMatch } from '../messages';
import type { PlannedMatch } from '../room/definitions';
import { reverseOrder, roomOfMatch } from '../room/ids';
import { Documents } from './documents';
import { hasCode } from './refusals';

/** Who has which seat in a match, and how it ended. The match itself knows only the names of its seats. */
interface Seating {
  readonly id: string;
  readonly seats: Readonly<PlannedMatch['seats']>;
  /** The result is encoded. */
  readonly ending?: { readonly scores?: Scores; readonly result: string };
}

export type Ending = Pick<RoomMatch, 'id' | 'scores' | 'result'>;

/** A store lists by id, and a player wants their newest match first. */
const seatingId = (match: string): string => `seats-${reverseOrder(match)}`;

const NOT_BEGUN = 'The match could not begin';

/** The game's matches, as the lobby knows them. Each method is safe to repeat, in any process. */
export class Matches {
  readonly #seatings: Documents<Seating>;

  constructor(
    private readonly host: Host<unknown>,
    private readonly context: HostContext,
    private readonly shareResult: boolean,
  ) {
    this.#seatings = new Documents(context.store, `knockon-seats-${host.game.name}`);
  }

  /** Creates a match, unless it exists. If it cannot be created, this gives the reason, for the players. */
  async create({ id, seats }: Seating, options: unknown): Promise<string | undefined> {
    const { host } = this;
    const players = seats.map(({ seat }) => seat);
    const bots = Object.fromEntries(
      seats.flatMap(({ seat, bot }) => (bot === undefined ? [] : [[seat, bot]])),
    );
    try {
      if (!(await host.info(id))) await host.create(id, { players, bots, options });
    } catch (error) {
      if (hasCode(error, 'server/closed')) throw error;
      // Another process may have been quicker, and a write that failed may have taken effect.
      if (!(await host.info(id))) {
        if (hasCode(error, 'rejected'))
          return `${NOT_BEGUN}: ${((error as KnockonError).cause as Rejected).reason}`;
        this.context.report(error, id);
        return `${NOT_BEGUN}, because of an error on the server.`;
      }
    }
    await this.#write({ id, seats }, 0);
  }

  async seatOf(match: string, visitor: string): Promise<string | undefined> {
    const { value } = await this.#seatings.read(seatingId(match));
    return value?.seats.find(({ member, bot }) => member === visitor && bot === undefined)?.seat;
  }

  /** Gives `undefined` while the match goes on. A match that was removed from the store has ended with no scores. */
  async endingOf(id: string): Promise<Ending | undefined> {
    const info = await this.host.info(id);
    if (info && info.result === undefined) return undefined;
    const { version, value: seating } = await this.#seatings.read(seatingId(id));
    let ending = seating?.ending;
    if (ending === undefined) {
      ending = { scores: await this.#scoresOf(id), result: this.#sharedResult(id, info?.result) };
      if (seating) await this.#write({ ...seating, ending }, version);
    }
    return { id, scores: ending.scores, result: decodeValue(ending.result) };
  }

  /** A visitor's matches, newest first. */
  async list(visitor: string, after: string | undefined, limit: number): Promise<EncodedMatch[]> {
    const seatings = await this.#seatings.list(this.#keyOf(visitor), {
      after: after && seatingId(after),
      limit,
    });
    const listed: EncodedMatch[] = [];
    for (const { id, seats, ending: noted } of seatings) {
      // It may have ended in a process that then crashed, or that has no lobby.
      const ending = noted ?? (await this.endingOf(id));
      listed.push({
        id,
        room: roomOfMatch(id)!,
        players: seats.map(({ seat }) => seat),
        seat: seats.find(({ member }) => member === visitor)!.seat,
        ended: ending !== undefined,
        scores: ending?.scores,
        result: noted?.result ?? encodeValue(ending?.result),
      });
    }
    return listed;
  }

  /** All games share the store's index of players, so the key names the game too. */
  #keyOf(visitor: string): string {
    return `knockon/${this.host.game.name}/visitor/${visitor}`;
  }

  #write(seating: Seating, version: number): Promise<boolean> {
    const keys = seating.seats.flatMap(({ member, bot }) => (bot === undefined ? [this.#keyOf(member)] : []));
    return this.#seatings.write(seatingId(seating.id), version, seating, keys);
  }

  async #scoresOf(id: string): Promise<Scores | undefined> {
    const { game } = this.host;
    const world = game.score && (await this.host.read(id));
    return this.#orReport(id, () => {
      const scores = world && game.score!(world);
      return scores && checkScores('score', scores);
    });
  }

  /** A room's clients have none of the game's definitions, so a result that holds one cannot be shared. */
  #sharedResult(id: string, result: unknown): string {
    return encodeValue(
      this.shareResult ? this.#orReport(id, () => decodeValue(encodeValue(result))) : undefined,
    );
  }

  /** A fault in the game must not keep the room from learning that its match is over. */
  #orReport<T>(id: string, compute: () => T): T | undefined {
    try {
      return compute();
    } catch (error) {
      this.context.report(error, id);
      return undefined;
    }
  }
}
