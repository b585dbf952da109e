import type { Viewer } from '../../protocol/messages';
import type { Peer } from './peer';

/** The clients of one match. */
export class Peers {
  /** All who have said hello. */
  readonly #all = new Set<Peer>();
  /** Those of them who were found to have a seat, or are spectators. */
  readonly admitted = new Set<Peer>();
  /** Those of them who have been sent a view, and so follow the updates. */
  readonly following = new Set<Peer>();

  get size(): number {
    return this.#all.size;
  }

  /** Says whether there was room. */
  add(peer: Peer, maxConnections: number): boolean {
    const others = [...this.#all].filter(({ viewer }) => viewer === peer.viewer);
    // The client has given up its old channel, so a command that is still on its way there must not count.
    const stale = others.find(({ session }) => session === peer.session);
    if (stale === undefined && others.length >= maxConnections) return false;
    this.#all.add(peer);
    stale?.close();
    return true;
  }

  delete(peer: Peer): boolean {
    this.admitted.delete(peer);
    this.following.delete(peer);
    return this.#all.delete(peer);
  }

  /** The players who are connected. One whose new channel has replaced the old has never left. */
  players(present: readonly string[]): string[] {
    const counts = (peer: Peer): boolean => this.admitted.has(peer) || present.includes(peer.viewer!);
    return [...new Set([...this.#all].filter(counts).flatMap(({ viewer }) => viewer ?? []))];
  }

  show(updates: ReadonlyMap<Viewer, string>, elapsed: number): void {
    for (const peer of this.following)
      if (updates.has(peer.viewer)) peer.send({ type: 'update', elapsed }, updates.get(peer.viewer));
  }

  /** Makes a viewer's clients reconnect, and so take a full view. */
  drop(viewer: Viewer): void {
    for (const peer of this.following) if (peer.viewer === viewer) peer.close();
  }

  closeAll(): void {
    for (const peer of [...this.#all]) peer.close();
  }
}
