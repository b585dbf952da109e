// A server process that ends in the way that its argument names.
import { serve } from 'knockon/colyseus';
import { createHost, memoryStore } from 'knockon/server';
import { authenticate, counter, quiet } from './counter';

const host = createHost(counter, { store: memoryStore() });
const { server, close } = await serve(host, { port: 0, authenticate, colyseus: { logger: quiet } });
server.onShutdown(() => console.log('shut down'));

const throwSoon = () =>
  setImmediate(() => {
    throw new Error('uncaught');
  });
const throwWhileShuttingDown = () =>
  server.onShutdown(() => new Promise((resolve) => (throwSoon(), setImmediate(resolve))));

const endings = {
  close,
  signal: () => process.kill(process.pid, 'SIGTERM'),
  error: throwSoon,
  rejection: () => void Promise.reject(new Error('unhandled')),
  'error after close': () => close().then(throwSoon),
  'error during close': () => (throwWhileShuttingDown(), close().then(() => process.exit(0))),
  'error after a signal': () => (throwWhileShuttingDown(), endings.signal()),
};
await endings[process.argv[2]]();
