/** One end of an open, ordered, two-way stream of text. */
export interface Channel {
  /** Passes one message to this end. */
  send(text: string): void;
  /** Tells this end that the stream is over. It may be called more than once. */
  close(): void;
  /** Tells this end that a part of a long message has arrived, so that it goes on waiting for the rest. */
  progress?(): void;
}

/** A way to reach one seat of one match, which can be opened again after it drops. A transport implements it. */
export interface Connection {
  /**
   * Takes the client's end of a new stream, and gives the host's. Reject with a `KnockonError` to say that
   * trying again is pointless; after any other error, the client tries again.
   */
  open(client: Channel): Promise<Channel>;
}
