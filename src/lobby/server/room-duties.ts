import type { HostContext } from '../../server/host/context';
import { contextOfHost } from '../../server/host/internals';
import type { Host } from '../../server/index';
import type { Match } from '../../server/match/match';
import { Data, type PlannedMatch, Settings, roomTime } from '../room/definitions';
import { roomOfMatch } from '../room/ids';
import { Begun, Claim, Ended, NotBegun, type RoomOptions } from '../room/room-game';
import type { Matches } from './matches';
import { hasCode } from './refusals';

/**
 * Does for each room what its rules cannot: it creates the planned match, learns of its end, and unseats those who have
 * gone. It looks at a room after every write, and a room that is waiting for any of this keeps writing, for its timer
 * or its lease. So whatever a crash has left undone is done by the process that next has the room.
 */
export class RoomDuties {
  /** The jobs that are under way, by their names, which begin with the id of their room. */
  readonly #jobs = new Map<string, Promise<void>>();
  /** The jobs that were asked for again meanwhile. */
  readonly #repeats = new Set<string>();

  constructor(
    private readonly context: HostContext,
    private readonly rooms: Host<RoomOptions>,
    private readonly matches: Matches,
  ) {
    contextOfHost(rooms)!.hooks.onStored.add(this.#onRoomStored);
    context.hooks.onStored.add(this.#onMatchStored);
  }

  /** Resolves once the jobs that are under way for a room, or for all of them, have ended. */
  idle(room = ''): Promise<unknown> {
    return Promise.all([...this.#jobs].flatMap(([name, job]) => (name.startsWith(room) ? [job] : [])));
  }

  stop(): void {
    contextOfHost(this.rooms)!.hooks.onStored.delete(this.#onRoomStored);
    this.context.hooks.onStored.delete(this.#onMatchStored);
    this.#repeats.clear();
  }

  readonly #onRoomStored = ({ id: room, world, players }: Match): void => {
    const { members, planned, match, closed } = world.resource(Data);
    if (closed) return;
    for (const player of players)
      if (!members.some(({ id }) => id === player))
        this.#run(room, `unseat ${player}`, () => this.rooms.unseat(room, player));
    const { options } = world.resource(Settings);
    if (planned && roomTime(world) >= (planned.claimedUntil ?? 0))
      this.#run(room, `begin ${planned.id}`, () => this.#begin(room, planned as PlannedMatch, options));
    if (match && !match.ended) this.#checkEnd(room, match.id);
  };

  readonly #onMatchStored = ({ id, ended }: Match): void => {
    const room = ended ? roomOfMatch(id) : undefined;
    if (room) this.#checkEnd(room, id);
  };

  async #begin(room: string, planned: PlannedMatch, options: unknown): Promise<void> {
    const { id } = planned;
    if (!(await this.rooms.send(room, Claim, { id })).ok) return;
    const problem = await this.matches.create(planned, options);
    await (problem === undefined
      ? this.rooms.send(room, Begun, { id })
      : this.rooms.send(room, NotBegun, { id, problem }));
  }

  #checkEnd(room: string, match: string): void {
    this.#run(room, `end ${match}`, async () => {
      const ending = await this.matches.endingOf(match);
      if (ending) await this.rooms.send(room, Ended, ending);
    });
  }

  /** A job that is under way may have read too early, so it runs once more. */
  #run(room: string, what: string, job: () => Promise<unknown>): void {
    const name = `${room} ${what}`;
    if (this.#jobs.has(name)) return void this.#repeats.add(name);
    const run = async (): Promise<void> => {
      do await job().catch((error: unknown) => this.#report(error, room));
      while (this.#repeats.delete(name));
      this.#jobs.delete(name);
    };
    this.#jobs.set(name, run());
  }

  #report(error: unknown, room: string): void {
    if (!hasCode(error, 'server/closed', 'server/no-match')) this.context.report(error, room);
  }
}
