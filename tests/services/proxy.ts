import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A way to one of the tests' services that can fail, even between a write and its answer. */
export async function startProxy(url) {
  const target = new URL(url);
  const sockets = new Set();
  let isSilent = false;
  function keep(socket) {
    sockets.add(socket);
    return socket.on('error', () => {}).on('close', () => sockets.delete(socket));
  }
  const server = createServer({ allowHalfOpen: true }, (near) => {
    keep(near);
    if (isSilent) return;
    const far = keep(connect(Number(target.port), target.hostname));
    near.on('close', () => far.destroy()).pipe(far);
    far.on('close', () => near.destroy()).pipe(near);
  });
  const listen = (port) => once(server.listen(port, '127.0.0.1'), 'listening');
  await listen(0);
  const { port } = server.address();
  function cut() {
    server.close();
    for (const socket of sockets) socket.destroy();
  }
  onTestFinished(cut);
  return {
    url: Object.assign(new URL(url), { host: `127.0.0.1:${port}` }).href,
    /** Closes every connection, and refuses new ones. */
    cut,
    /** No connection carries anything from now on, and none is closed. */
    silence() {
      isSilent = true;
      for (const socket of sockets) socket.unpipe();
    },
    /** New connections work again. Those that were silenced stay so, as when a machine has been replaced. */
    async mend() {
      isSilent = false;
      if (!server.listening) await listen(port);
    },
  };
}
