import type { Channel, Connection } from '../../../protocol/connection';

/** Keeps the order of messages, even if the delay shrinks. */
function delayed(to: Channel, milliseconds: () => number): Channel {
  let last = Promise.resolve();
  const later = (action: () => void): void => {
    const delay = milliseconds();
    const due = delay > 0 && new Promise((resolve) => setTimeout(resolve, delay));
    last = Promise.all([last, due]).then(action).catch(console.error);
  };
  return { send: (text) => later(() => to.send(text)), close: () => later(() => to.close()) };
}

/** `latency` gives the milliseconds of a round trip. */
export function withLatency(connection: Connection, latency: () => number): Connection {
  const oneWay = (): number => latency() / 2;
  return { open: async (client) => delayed(await connection.open(delayed(client, oneWay)), oneWay) };
}
