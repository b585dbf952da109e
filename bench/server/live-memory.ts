// The memory that a host holds for a match that is being played.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Channel } from 'knockon/client';
import { memoryStore } from 'knockon/server';
import type { Measured } from './games';
import { type Host, fail, hostOf, open, play } from './hosted';

/** Memory is measured in this many matches, each after this many answers. */
const [LIVE_MATCHES, LIVE_ANSWERS] = [300, 20];

async function bytesInUse(): Promise<number> {
  for (let pass = 0; pass < 3; pass++) {
    await sleep(20);
    globalThis.gc!();
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Opens matches and plays their first answers. Then the replicas close, but the host is not told. */
async function leaveConnected(measured: Measured, host: Host): Promise<void> {
  const connection: Host['connection'] = (id, viewer) => ({
    async open(client) {
      const link: { client?: Channel } = { client };
      const server = await host.connection(id, viewer).open(forwardTo(link));
      return { send: (text) => server.send(text), close: () => delete link.client };
    },
  });
  for (let seed = 0; seed < LIVE_MATCHES; seed++) {
    const seats = await open(measured, { create: host.create, connection }, seed);
    await play(measured, seats, seed, LIVE_ANSWERS);
    for (const seat of seats) seat.close();
  }
}

const forwardTo = (link: { client?: Channel }): Channel => ({
  send: (text) => link.client?.send(text),
  close: () => link.client?.close(),
});

/** The bytes that a host holds for each live match, without the replicas and the store. */
export async function liveMatchBytes(measured: Measured): Promise<number> {
  const store = memoryStore();
  const whileLive = async (): Promise<number> => {
    const host = hostOf(measured, store);
    await leaveConnected(measured, host);
    const bytes = await bytesInUse();
    await host.close();
    return bytes;
  };
  const live = await whileLive();
  const closed = await bytesInUse();
  if ((await store.read('m0')) === undefined) fail('The store has lost a match.');
  return (live - closed) / LIVE_MATCHES;
}
