import type { RoomMatch } from '../client-types';
import { type Arrival, type Place, type RoomData, type RoomSettings, ownerOf, peopleOf } from './definitions';
import { matchIdOf } from './ids';
import { BAD_NAME, cleanText, isValidName, uniqueName } from './names';

/** What all the rooms of a lobby have in common. */
export interface RoomRules {
  readonly players: { readonly min: number; readonly max: number };
  readonly bots: readonly string[];
  readonly hasAccounts: boolean;
  readonly chatLinesPerMinute: number;
  readonly emptyRoomSeconds: number;
}

/** The milliseconds for which a member who is away keeps their place. In a private room, they never lose it. */
const KEPT_FOR = { private: undefined, public: 60_000, quick: 15_000 };

/** The milliseconds that a process gets to create a match, before another may try. */
const CLAIM = 10_000;

/** The milliseconds after which a request for a rematch lapses. */
const REMATCH_WAIT = 300_000;

/** Why a change is refused, in words for a player. */
export type Refusal = string | undefined;

export const NOT_A_MEMBER = 'You have no place in this room. Ask a member for an invitation.';
export const CLOSED = 'This room has closed.';
const BEGUN = 'The match in this room has already begun.';
const FULL = 'This room is full.';
const OWNER_ONLY = 'Only the owner of the room can add and remove bots.';
const STALE = 'The room has moved on.';

export const emptyRoom = (): RoomData => ({
  members: [],
  online: [],
  plans: 0,
  matches: 0,
  botsAdded: 0,
  rematch: [],
});

/** The rules of a room, which change a copy of its data. After a change that is not refused, call `settle`. */
export class RoomDraft {
  constructor(
    private readonly rules: RoomRules,
    private readonly settings: RoomSettings,
    readonly data: RoomData,
    private readonly now: number,
  ) {}

  placeOf(id: string): Place | undefined {
    return this.data.members.find((member) => member.id === id);
  }

  enter({ id, name, by }: Arrival): Refusal {
    const { data } = this;
    if (data.closed) return CLOSED;
    if (by === 'quick-play') {
      if (!this.#isWaiting) return BEGUN;
      this.#removePeople((one) => one.id !== id && !one.isComing && !this.#isOnline(one));
      if (data.members.some((one) => one.id !== id && !one.ready))
        return 'Someone in this room is not ready.';
    }
    let place = this.placeOf(id);
    if (place === undefined) {
      if (by === 'spectator-link' || (by === 'id' && this.settings.kind !== 'public')) return NOT_A_MEMBER;
      if (!this.#isWaiting) return BEGUN;
      if (data.members.length >= this.rules.players.max) return FULL;
      data.members.push((place = { id, name, ready: false, left: false }));
    }
    Object.assign(place, { name, left: false, ready: place.ready || by === 'quick-play' });
    if (!this.#isOnline(place)) Object.assign(place, { isComing: true, keptUntil: undefined });
    data.emptyUntil = undefined;
  }

  setOnline(id: string, isOnline: boolean): Refusal {
    this.data.online = this.data.online.filter((other) => other !== id).concat(isOnline ? [id] : []);
    return undefined;
  }

  rename(place: Place, given: string): Refusal {
    if (this.rules.hasAccounts) return 'Your name comes from your account.';
    const name = cleanText(given);
    if (!isValidName(name)) return BAD_NAME;
    place.name = name;
  }

  setReady(place: Place, ready: boolean): Refusal {
    if (!this.#isWaiting) return ready ? undefined : BEGUN;
    place.ready = ready;
    if (ready) this.data.problem = undefined;
  }

  addBot({ id }: Place, bot: string): Refusal {
    const { data, rules } = this;
    if (id !== ownerOf(data)) return OWNER_ONLY;
    if (rules.bots.length === 0) return 'This game has no bots.';
    if (!rules.bots.includes(bot))
      return `This game has no such bot. Its bots are: ${rules.bots.join(', ')}.`;
    if (!this.#isWaiting) return BEGUN;
    if (data.members.length >= rules.players.max) return FULL;
    const names = data.members.map(({ name }) => name);
    const name = uniqueName(cleanText(`${bot} bot`), names);
    data.members.push({
      id: `${this.settings.id}-bot-${++data.botsAdded}`,
      name,
      bot,
      ready: true,
      left: false,
    });
  }

  removeBot({ id }: Place, member: string): Refusal {
    const { data } = this;
    if (id !== ownerOf(data)) return OWNER_ONLY;
    if (!this.#isWaiting) return BEGUN;
    if (this.placeOf(member)?.bot === undefined) return 'There is no such bot in this room.';
    data.members = data.members.filter((one) => one.id !== member);
  }

  leave(place: Place): Refusal {
    place.left = true;
    if (this.data.rematch.length > 0 && !this.data.planned) this.#endRequest(place.id);
    return undefined;
  }

  askRematch({ id }: Place): Refusal {
    const { data } = this;
    if (data.planned && data.match) return undefined;
    if (!data.match?.ended) return 'You can ask for a rematch once the match has ended.';
    const gone = data.members.find(({ left }) => left);
    if (gone) return `${gone.name} has left, so there can be no rematch.`;
    if (!data.rematch.includes(id)) data.rematch.push(id);
    Object.assign(data, { rematchUntil: this.now + REMATCH_WAIT, declinedBy: undefined, problem: undefined });
  }

  declineRematch({ id }: Place): Refusal {
    const { data } = this;
    if (data.planned || data.match?.ended === false) return BEGUN;
    if (data.rematch.includes(id)) data.rematch = data.rematch.filter((other) => other !== id);
    else if (data.rematch.length > 0) this.#endRequest(id);
  }

  /** Gives one process the job of creating the planned match, so that `setup` runs once. */
  claim(match: string): Refusal {
    const { planned } = this.data;
    if (planned?.id !== match || this.now < (planned.claimedUntil ?? 0)) return STALE;
    planned.claimedUntil = this.now + CLAIM;
  }

  begin(match: string): Refusal {
    const { data } = this;
    if (data.planned?.id !== match) return STALE;
    const { seats } = data.planned;
    for (const { member, seat } of seats) this.placeOf(member)!.seat = seat;
    data.match = { id: match, players: seats.map(({ seat }) => seat), ended: false };
    data.matches++;
    data.planned = undefined;
    this.#endRequest();
  }

  failToBegin(match: string, problem: string): Refusal {
    const { data } = this;
    if (data.planned?.id !== match) return STALE;
    Object.assign(data, { planned: undefined, problem });
    if (!data.match) for (const person of peopleOf(data)) person.ready = false;
    this.#endRequest();
  }

  end(ending: Pick<RoomMatch, 'id' | 'scores' | 'result'>): Refusal {
    const { match } = this.data;
    if (match?.id !== ending.id || match.ended) return STALE;
    this.data.match = { ...match, ...ending, ended: true };
  }

  /** Does what follows from the data and the time. Gives the time at which to call it again, if there is one. */
  settle(): number | undefined {
    const { data, now } = this;
    if (data.closed) return undefined;
    if (this.#isWaiting) this.#settleWaiting();
    else if (!data.planned && data.rematch.length > 0) {
      if (now >= data.rematchUntil!) this.#endRequest();
      else if (data.rematch.length === peopleOf(data).length) this.#plan();
    }
    // If the process that should create the match dies, this wakes the room in another.
    if (data.planned) return data.planned.claimedUntil! > now ? data.planned.claimedUntil : now + CLAIM;
    if (data.match) return data.rematch.length > 0 ? data.rematchUntil : undefined;
    const times = [data.emptyUntil, ...data.members.map(({ keptUntil }) => keptUntil)];
    const next = Math.min(...times.filter((time): time is number => time! > now));
    return next < Infinity ? next : undefined;
  }

  get #isWaiting(): boolean {
    return !this.data.match && !this.data.planned;
  }

  #isOnline({ id, bot }: Place): boolean {
    return bot !== undefined || this.data.online.includes(id);
  }

  #settleWaiting(): void {
    const { data, now, rules, settings } = this;
    const hadPeople = data.members.length > 0;
    this.#removePeople(({ left }) => left);
    const keptFor = KEPT_FOR[settings.kind];
    for (const person of peopleOf(data)) {
      if (this.#isOnline(person)) Object.assign(person, { isComing: undefined, keptUntil: undefined });
      else if (keptFor !== undefined && now >= (person.keptUntil ??= now + keptFor))
        person.isComing = undefined;
    }
    if (peopleOf(data).some((person) => this.#isOnline(person))) {
      data.emptyUntil = undefined;
      this.#removePeople(({ keptUntil = Infinity }) => now >= keptUntil);
    } else data.emptyUntil ??= now + 1000 * rules.emptyRoomSeconds;

    const { members } = data;
    const isSet = (one: Place): boolean => one.ready && (settings.kind !== 'quick' || this.#isOnline(one));
    if ((hadPeople && members.length === 0) || now >= data.emptyUntil!) data.closed = true;
    else if (members.length >= rules.players.min && members.every(isSet)) this.#plan();
  }

  /** Bots do not stay in a room by themselves. */
  #removePeople(shouldGo: (person: Place) => boolean): void {
    const { data } = this;
    data.members = data.members.filter((one) => one.bot !== undefined || !shouldGo(one));
    if (peopleOf(data).length === 0) data.members = [];
  }

  #plan(): void {
    const { data, settings } = this;
    const isAccount = ({ bot }: Place): boolean => this.rules.hasAccounts && bot === undefined;
    const taken = data.members.filter(isAccount).map(({ id }) => id);
    const seats = data.members.map((member) => {
      const seat = member.seat ?? (isAccount(member) ? member.id : uniqueName(member.name, taken));
      taken.push(seat);
      return { member: member.id, seat, bot: member.bot };
    });
    // The next member goes first in each rematch.
    seats.push(...seats.splice(0, data.matches % seats.length));
    const id = matchIdOf(settings.created + this.now, settings.id, ++data.plans);
    Object.assign(data, { planned: { id, seats }, problem: undefined, emptyUntil: undefined });
  }

  #endRequest(declinedBy?: string): void {
    Object.assign(this.data, { rematch: [], rematchUntil: undefined, declinedBy });
  }
}
