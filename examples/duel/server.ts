import { type ServeOptions, serve } from 'knockon/colyseus';
import { createHost, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { duelBot } from './bot';
import { duel } from './game';
import { createLobby } from './lobby';
import { answerApi } from './routes';

export type { Invitation } from './lobby';

export interface DuelServerOptions {
  /** The SQLite file. */
  readonly file: string;
  readonly port?: number;
  readonly hostname?: string;
  /** Serves every address but the API's: the place for a page. */
  readonly page?: ServeOptions['onRequest'];
  /** The least milliseconds that the bot takes for a move, so that a person can follow. */
  readonly botDelay?: number;
}

export async function serveDuel({ file, port, hostname, page, botDelay = 1500 }: DuelServerOptions) {
  const database = new Database(file);
  const host = createHost(duel, {
    store: sqliteStore(database),
    bots: { search: duelBot() },
    botDelay,
    record: true,
    wake: true,
  });
  const lobby = createLobby(host, database);

  const served = await serve(host, {
    port,
    hostname,
    authenticate: ({ token = '', match }) => lobby.admit(match, token),
    async onRequest(request, response, next) {
      if (request.url!.startsWith('/api/') && (await answerApi(lobby, request, response))) return;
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
