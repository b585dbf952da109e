import { getOrCreate } from '../../common/get-or-create';
import type { Peer } from '../connections/peer';
import type { HostContext } from '../host/context';
import { sleep } from '../time/timeouts';
import { type PastPage, PastRefusal, pagesOf } from './viewer-past';

/** The least milliseconds between two pages for one client. Its requests then stay below a transport's rate limit. */
const PAGE_INTERVAL = 50;

interface Reader {
  readonly pages: AsyncGenerator<PastPage>;
  /** When it was last sent a page, by `performance.now`. */
  sentAt: number;
}

/** The clients that are reading the past of one match. Their pages are made one at a time. */
interface Readers {
  readonly byPeer: Map<Peer, Reader>;
  queue: Promise<unknown>;
}

/** Sends clients their own past, a page at a time. They do not join the match, so they disturb no host that has it. */
export class PastReaders {
  /** A match stays here until its queue is empty, so a client cannot start more work by reconnecting. */
  readonly #matches = new Map<string, Readers>();

  constructor(private readonly context: HostContext) {}

  /** Sends the first page. */
  add(id: string, peer: Peer): void {
    const { context } = this;
    if (context.isClosed()) return peer.close();
    if (!context.record)
      return peer.refuse(
        'server/no-past',
        'This host keeps no past. Give createHost the option record: true.',
      );
    const { byPeer } = getOrCreate(this.#matches, id, () => ({
      byPeer: new Map(),
      queue: Promise.resolve(),
    }));
    const others = [...byPeer.keys()].filter(({ viewer }) => viewer === peer.viewer);
    if (others.length >= context.limits.maxConnections) return peer.close();
    byPeer.set(peer, { pages: pagesOf(context, id, peer.viewer), sentAt: -Infinity });
    void this.sendPage(id, peer);
  }

  async sendPage(id: string, peer: Peer): Promise<void> {
    const readers = this.#matches.get(id)!;
    const reader = readers.byPeer.get(peer)!;
    const pause = reader.sentAt + PAGE_INTERVAL - performance.now();
    if (pause > 0) await sleep(pause);
    readers.queue = readers.queue.then(() => this.#send(id, peer, reader));
  }

  /** Call it once the peer has closed. */
  delete(id: string, peer: Peer): void {
    const readers = this.#matches.get(id);
    if (!readers?.byPeer.has(peer)) return;
    readers.queue = readers.queue.then(() => {
      readers.byPeer.delete(peer);
      if (readers.byPeer.size === 0) this.#matches.delete(id);
    });
  }

  /** Resolves once the reads that are under way have ended. */
  idle(): Promise<unknown> {
    return Promise.all(Array.from(this.#matches.values(), ({ queue }) => queue));
  }

  async #send(id: string, peer: Peer, reader: Reader): Promise<void> {
    if (!peer.open) return;
    try {
      const { messages, isLast } = (await reader.pages.next()).value as PastPage;
      reader.sentAt = performance.now();
      peer.sendPast(messages, isLast);
    } catch (error) {
      if (error instanceof PastRefusal) return peer.refuse(error.code, error.message);
      this.context.report(error, id);
      peer.refuse(
        'server/no-past',
        `The past of match "${id}" could not be read. The host's onError has the cause.`,
      );
    }
  }
}
