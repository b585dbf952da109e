import { type ServeOptions, serve } from 'knockon/colyseus';
import { createLobby } from 'knockon/lobby';
import { createHost, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { bots, duel } from './game';
import { withOlderClients } from './legacy/older-clients';
import { answerApi } from './legacy/routes';
import { createTokenSeats } from './legacy/tokens';
import { secretOf } from './secret';

export type { Invitation } from './legacy/tokens';

export interface DuelServerOptions {
  /** The SQLite file. */
  readonly file: string;
  readonly port?: number;
  readonly hostname?: string;
  /** Serves every address but the API's: the place for a page. */
  readonly page?: ServeOptions['onRequest'];
  /** The least milliseconds that the bot takes for a move, so that a person can follow. */
  readonly botDelay?: number;
  /** @deprecated The name of `botDelay` up to release 0.2.0. */
  readonly botPause?: number;
}

export async function serveDuel(options: DuelServerOptions) {
  const { file, port, hostname, page, botDelay = options.botPause ?? 1500 } = options;
  const database = new Database(file);
  const host = createHost(withOlderClients(duel), {
    store: sqliteStore(database),
    // The lobby offers the first, and calls its seat "Duel bot". Older duels have stored the second name.
    bots: { Duel: bots.search, search: bots.search },
    botDelay,
    record: true,
    wake: true,
  });
  const lobby = createLobby(host, { secret: secretOf(database) });
  const legacy = createTokenSeats(host, database);

  const served = await serve(host, {
    port,
    hostname,
    lobby,
    // Whoever the lobby does not admit may hold a seat token of an older release.
    authenticate: legacy.admit,
    async onRequest(request, response, next) {
      if (await answerApi(legacy, request, response)) return;
      return page ? page(request, response, next) : next();
    },
  }).catch(async (error) => {
    await host.close();
    database.close();
    throw error;
  });

  return {
    url: served.url,
    async close(): Promise<void> {
      await served.close();
      database.close();
    },
  };
}
