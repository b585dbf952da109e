import type { Writable } from 'node:stream';
import type { Client } from '@colyseus/core';

/** The most bytes that may wait for one client to read them, beyond its largest message. */
const MAX_BACKLOG = 4 * 1024 * 1024;

/** What we use of a `ws` socket. Another transport may have none of it. */
interface Socket {
  readonly bufferedAmount?: number;
  terminate?(): void;
  readonly _socket?: Partial<Pick<Writable, 'cork' | 'uncork' | 'writableCorked'>>;
}

/** Watches what one client has not read yet. */
export class Backlog {
  /** Allowed on top of the limit, so that a view of any size can reach a slow client. */
  #largest = 0;

  constructor(private readonly client: Client) {}

  /** Call it before a message is sent. */
  add(text: string): void {
    this.check();
    this.#gather();
    if (3 * text.length > this.#largest) this.#largest = Math.max(this.#largest, Buffer.byteLength(text));
  }

  /** Drops a client that is over the limit. A close frame would only wait behind the rest. */
  check(): void {
    const socket = this.client.ref as Socket;
    if ((socket.bufferedAmount ?? 0) > MAX_BACKLOG + this.#largest) socket.terminate?.();
  }

  /** Holds writes until the present task ends, so that an update and its outcome cost one system call. */
  #gather(): void {
    const stream = (this.client.ref as Socket)._socket;
    if (stream?.writableCorked !== 0) return;
    stream.cork!();
    process.nextTick(() => stream.uncork!());
  }
}
