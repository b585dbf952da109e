import { once } from 'node:events';
import { type AddressInfo, type Socket, connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A way to a server on loopback that can be made slow, or held still. */
export async function startSlowProxy(url: string) {
  const sockets = new Set<Socket>();
  let latency = 0;
  let held: (() => void)[] | undefined;

  function forward(from: Socket, to: Socket): void {
    // Timers of one length fire in the order that they were set, so the bytes keep theirs.
    const later = (deliver: () => void) => setTimeout(() => (held ? held.push(deliver) : deliver()), latency);
    sockets.add(from.setNoDelay());
    from.on('data', (data) => later(() => to.write(data)));
    from.on('close', () => later(() => to.end()));
    from.on('error', () => {});
  }

  const server = createServer((near) => {
    const far = connect(Number(new URL(url).port), '127.0.0.1');
    forward(near, far);
    forward(far, near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    /** From now on, everything takes this long in each direction. Call it once. */
    slowDown: (milliseconds: number) => void (latency = milliseconds),
    /** Nothing arrives, in either direction, until `release`. */
    hold: () => void (held ??= []),
    release() {
      for (const deliver of held ?? []) deliver();
      held = undefined;
    },
  };
}
