import { once } from 'node:events';
import { type AddressInfo, createServer, isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { closeBeforeExit } from '../../colyseus/exit';
import { serve } from '../../colyseus/index';
import { createLobby } from '../../lobby/index';
import type { Rules } from '../../rules-file/read-rules';
import { createHost } from '../../server/index';
import { type Address, explainListenError } from '../listen';
import { openPostgres, openRedis, openSqlite } from './databases';
import { servePage } from './files';
import { buildGenericPage } from './generic-page';
import { buildOwnPage } from './own-page';
import { type Settings, isEveryAddress } from './settings';

/** The least milliseconds that a bot takes for a move, so that a person can follow. */
const BOT_DELAY = 600;

/** Fails before any work is done. It gives the port, which a process of a cluster must know before it listens. */
async function tryPort({ port, hostname }: Address): Promise<number> {
  const server = createServer().listen(port, hostname);
  await once(server, 'listening');
  const { port: free } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return free;
}

const hostOf = ({ port, hostname }: Address): string =>
  `${isIPv6(hostname) ? `[${hostname}]` : hostname}:${port}`;

/** Nobody can open 0.0.0.0, so in its place this gives each address of the machine. */
function urlsOf({ port, hostname }: Address): string[] {
  const own = (): string[] =>
    Object.values(networkInterfaces())
      .flatMap((addresses = []) => addresses.filter(({ family, internal }) => family === 'IPv4' && !internal))
      .map(({ address }) => address);
  const names = isEveryAddress(hostname) ? ['127.0.0.1', ...own()] : [hostname];
  return names.map((name) => `http://${hostOf({ port, hostname: name })}`);
}

/** Serves a game until the process is told to stop. */
export async function startServer(file: string, rules: Rules, settings: Settings): Promise<void> {
  const { game, bots, options } = rules;
  const { hostname, postgres, redis, proxies, ui } = settings;
  const cannotListen = (error: unknown): Promise<never> =>
    Promise.reject(explainListenError(error, settings));
  const address = { hostname, port: await tryPort(settings).catch(cannotListen) };
  const sqlite = postgres ? undefined : (settings.file ?? `${game.name}.db`);

  const page = await (ui ? buildOwnPage(ui, file, sqlite) : buildGenericPage(file, rules, Boolean(redis)));
  const database = await (sqlite ? openSqlite(sqlite, game.name) : openPostgres(postgres!, game.name));
  const cluster = redis && {
    ...(await openRedis(redis)),
    publicAddress: settings.publicAddress ?? hostOf(address),
  };
  const host = createHost(game, {
    store: database.store,
    bots,
    botDelay: BOT_DELAY,
    record: true,
    wake: true,
  });
  const served = await serve(host, {
    ...address,
    lobby: createLobby(host, { secret: database.secret, options, proxies, shareResult: true }),
    colyseus: { ...cluster, gracefullyShutdown: false },
    onRequest: servePage(page),
  }).catch(cannotListen);

  closeBeforeExit(async () => {
    // Under npm, Ctrl+C arrives twice. The second must not cut this short.
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
    await served.close();
    await database.close();
  }, console.error);
  console.log(`Serving ${game.name} at ${urlsOf(address).join(' and ')}`);
  console.log(`Matches are kept in ${sqlite ?? 'PostgreSQL'}. Press Ctrl+C to stop.`);
}
