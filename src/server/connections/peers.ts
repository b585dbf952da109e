import type { Match, Updates } from '../match/match';
import type { Peer } from './peer';

/**
 * A client is `waiting` from its hello. It is `admitted` once it is found to have a seat or to be a spectator, and
 * `following` once it has been sent its view, and so must get every update.
 */
type Stage = 'waiting' | 'admitted' | 'following';

/** The clients of one match. */
export class Peers {
  readonly #stages = new Map<Peer, Stage>();

  get size(): number {
    return this.#stages.size;
  }

  /** Whether any client is admitted or following. */
  get hasAdmitted(): boolean {
    for (const stage of this.#stages.values()) if (stage !== 'waiting') return true;
    return false;
  }

  get hasFollowers(): boolean {
    for (const stage of this.#stages.values()) if (stage === 'following') return true;
    return false;
  }

  /** Says whether there was room. */
  add(peer: Peer, maxConnections: number): boolean {
    const others = [...this.#stages.keys()].filter(({ viewer }) => viewer === peer.viewer);
    // The client has given up its old channel, so a command that is still on its way there must not count.
    const stale = others.find(({ session }) => session === peer.session);
    if (stale === undefined && others.length >= maxConnections) return false;
    this.#stages.set(peer, 'waiting');
    stale?.close();
    return true;
  }

  setStage(peer: Peer, stage: Stage): void {
    if (this.#stages.has(peer)) this.#stages.set(peer, stage);
  }

  /** Makes every client wait to be admitted again. */
  resetStages(): void {
    for (const peer of this.#stages.keys()) this.#stages.set(peer, 'waiting');
  }

  delete(peer: Peer): boolean {
    return this.#stages.delete(peer);
  }

  /** The players who are connected. One whose new channel has replaced the old has never left. */
  players(present: readonly string[]): string[] {
    const players = new Set<string>();
    for (const [{ viewer }, stage] of this.#stages)
      if (viewer !== null && (stage !== 'waiting' || present.includes(viewer))) players.add(viewer);
    return [...players];
  }

  /** Sends the updates to those who follow the match. A player who has lost their seat gets nothing more. */
  show(match: Match, updates: readonly Updates[], now: number): void {
    for (const [peer, stage] of this.#stages)
      if (stage !== 'waiting' && !match.hasSeat(peer.viewer))
        peer.refuse('server/no-seat', `"${peer.viewer}" is no longer a player of match "${match.id}".`);
    const elapsed = match.timers.elapsedAt(now);
    for (const texts of updates) {
      const [player, session, id] = texts.receipt ?? [];
      for (const [peer, stage] of this.#stages) {
        const text = stage === 'following' ? texts.get(peer.viewer) : undefined;
        if (text === null) peer.close();
        if (typeof text !== 'string') continue;
        const command = peer.viewer === player && peer.session === session ? id : undefined;
        peer.send(
          { type: 'update', elapsed, command, canUndo: match.canUndo(peer.viewer) || undefined },
          text,
        );
      }
    }
  }

  closeAll(): void {
    for (const peer of [...this.#stages.keys()]) peer.close();
  }
}
