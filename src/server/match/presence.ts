import type { Peers } from '../connections/peers';
import { Connected, Disconnected } from '../game/events';
import type { Match } from './match';

/** Tells the rules of a match who is connected to it. */
export class Presence {
  /**
   * What the rules know. It is `inherited` if their players were connected to an earlier host, and so have all left.
   * It is `outdated` once a client has come or gone.
   */
  #state: 'inherited' | 'outdated' | 'current' = 'inherited';
  /** When to send again the events that failed. */
  #retryAt: number | undefined;

  constructor(private readonly peers: Peers) {}

  get retryAt(): number | undefined {
    return this.#retryAt;
  }

  isDue(now: number): boolean {
    return this.#state !== 'current' || now >= (this.#retryAt ?? Infinity);
  }

  markOutdated(isInherited: boolean): void {
    if (isInherited) this.#state = 'inherited';
    else if (this.#state === 'current') this.#state = 'outdated';
  }

  /** Sends `Disconnected` and `Connected` for the differences. One that is rolled back has not happened, so they stay paired. */
  update(match: Match, now: number): void {
    const { present = [] } = match.life.fields;
    const connected = this.peers.players(present).filter((player) => match.hasSeat(player));
    const isInherited = this.#state === 'inherited';
    this.#state = 'current';
    this.#retryAt = undefined;
    const tell = (event: typeof Connected, player: string): boolean => {
      const outcome = match.announce(event, player, now);
      if (typeof outcome === 'number') this.#retryAt = Math.min(outcome, this.#retryAt ?? Infinity);
      return outcome === true;
    };
    const stayed = present.filter(
      (player) => (!isInherited && connected.includes(player)) || !tell(Disconnected, player),
    );
    const joined = connected.filter((player) => !stayed.includes(player) && tell(Connected, player));
    if (joined.length > 0 || stayed.length < present.length)
      match.life.set({ present: [...stayed, ...joined] });
  }
}
