// Each end takes a long silence to mean that the link is dead. These let both see that a long message is on its way.
import type { Client } from '@colyseus/core';
import { MESSAGE, PIECE } from './message-type';

/** The bytes in a piece, and between two pings. A link has to carry them in the six seconds that the transport allows. */
const STEP = 8192;

/** What we use of a `ws` socket. */
interface Socket {
  send(data: Uint8Array, options?: object, done?: unknown): void;
  ping(): void;
  readonly _sender?: unknown;
}

/**
 * The transport drops a client that does not answer its pings, and those wait behind everything that was sent before
 * them, even in a proxy. So this puts more pings among the data, and the client answers each as it gets to it. A
 * WebSocket message can be sent in fragments, with pings between them, so this needs nothing of the client.
 */
export function pingWhileSending(client: Client): void {
  const socket = client.ref as unknown as Socket;
  // Another transport may have no fragments.
  if (socket._sender === undefined) return;
  const { send } = socket;
  let room = STEP;
  socket.send = (data, options, done) => {
    // Colyseus passes an array when it simulates latency.
    let rest = Array.isArray(data) ? Uint8Array.from(data) : data;
    while (rest instanceof Uint8Array && rest.length > room) {
      send.call(socket, rest.subarray(0, room), { ...options, fin: false });
      socket.ping();
      rest = rest.subarray(room);
      room = STEP;
    }
    room = Math.max(0, room - rest.length);
    send.call(socket, rest, options, done);
  };
}

/** A page sees neither pings nor fragments, so the replica needs whole messages to know that more is coming. */
export function sendInPieces(client: Client, text: string): void {
  if (text.length <= STEP) return client.send(MESSAGE, text);
  const bytes = new TextEncoder().encode(text);
  for (let at = 0; at < bytes.length; at += STEP) client.sendBytes(PIECE, bytes.subarray(at, at + STEP));
  client.send(MESSAGE, '');
}
