import type { Receipt } from './records';

/**
 * What is kept of a player who was unseated. If they are seated again, a replica that was away all that time
 * must not meet an old alias or prompt id with a new meaning, or have a command applied twice.
 */
export type FormerSeat = readonly [
  player: string,
  lastAlias: number,
  lastPrompt: number,
  receipts: readonly Receipt[],
];

/** How many of a player's sessions are remembered, most recent first, to know a command that is sent again. */
const SESSIONS = 32;

/** The players of a match, and the last command that was accepted from each of their sessions. */
export class Seats {
  readonly #sessions = new Map<string, Map<string, number>>();

  constructor(players: readonly string[], receipts: readonly Receipt[]) {
    for (const player of players) this.add(player, []);
    for (const receipt of receipts) this.keep(receipt);
  }

  /** In the order that they were seated. */
  get players(): string[] {
    return [...this.#sessions.keys()];
  }

  add(player: string, receipts: readonly Receipt[]): void {
    this.#sessions.set(player, new Map(receipts.map(([, session, id]) => [session, id])));
  }

  remove(player: string): void {
    this.#sessions.delete(player);
  }

  hasAccepted([player, session, id]: Receipt): boolean {
    return id <= (this.#sessions.get(player)!.get(session) ?? 0);
  }

  keep([player, session, id]: Receipt): void {
    const sessions = this.#sessions.get(player)!;
    sessions.delete(session);
    sessions.set(session, id);
    if (sessions.size > SESSIONS) sessions.delete(sessions.keys().next().value!);
  }

  receiptsOf(player: string): Receipt[] {
    return Array.from(this.#sessions.get(player)!, ([session, id]) => [player, session, id]);
  }
}
