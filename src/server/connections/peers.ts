import type { Viewer } from '../../protocol/messages';
import type { Updates } from '../match/match';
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

  /** Closes the clients of the players who have lost their seats. */
  refuseUnseated(id: string, seats: { hasSeat(viewer: Viewer): boolean }): void {
    for (const [peer, stage] of this.#stages)
      if (stage !== 'waiting' && !seats.hasSeat(peer.viewer))
        peer.refuse('server/no-seat', `"${peer.viewer}" is no longer a player of match "${id}".`);
  }

  show(updates: Updates, elapsed: number): void {
    for (const [peer, stage] of this.#stages) {
      const update = stage === 'following' ? updates.get(peer.viewer) : undefined;
      if (update === null) peer.close();
      else if (update !== undefined) peer.send({ type: 'update', elapsed }, update);
    }
  }

  closeAll(): void {
    for (const peer of [...this.#stages.keys()]) peer.close();
  }
}
