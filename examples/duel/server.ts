import { randomUUID } from 'node:crypto';
import { connect, type Replica, type Viewer } from 'knockon/client';
import { type ServeOptions, serve } from 'knockon/colyseus';
import { createHost, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import { playSeat } from './bot';
import { duel } from './game';

export interface DuelServerOptions {
  /** The SQLite file. */
  readonly file: string;
  readonly port?: number;
  /** Serves every address but the API's: the place for a page. */
  readonly page?: ServeOptions['onRequest'];
  /** The milliseconds that the bot waits before each move, so that a person can follow. */
  readonly botPause?: number;
}

/** The answer to `POST /api/matches?opponent=bot` or `…=friend`. Whoever holds a token has that seat. */
export interface Invitation {
  readonly match: string;
  readonly tokens: { readonly you: string; readonly friend?: string; readonly spectator: string };
}

const BOT = 'Bot';

export async function serveDuel({ file, port, page, botPause = 700 }: DuelServerOptions) {
  const database = new Database(file);
  const host = createHost(duel, { store: sqliteStore(database) });
  // There are no accounts: a seat is a random token, kept beside the matches so that it outlives a restart.
  database.exec(
    'CREATE TABLE IF NOT EXISTS seats (token TEXT PRIMARY KEY, id TEXT, viewer TEXT, bot INTEGER)',
  );
  const addSeat = database.prepare('INSERT INTO seats VALUES (?, ?, ?, ?)');
  const findSeat = database.prepare('SELECT viewer, bot FROM seats WHERE token = ? AND id = ?');
  const bots = new Map<string, Promise<Replica>>();

  async function invite(bot: boolean): Promise<Invitation> {
    const match = randomUUID();
    await host.create(match, { players: ['South', bot ? BOT : 'North'] });
    const tokenFor = (viewer: Viewer): string => {
      const token = randomUUID();
      addSeat.run(token, match, viewer, Number(bot));
      return token;
    };
    const friend = bot ? undefined : tokenFor('North');
    return { match, tokens: { you: tokenFor('South'), friend, spectator: tokenFor(null) } };
  }

  async function seatBot(match: string): Promise<void> {
    if (bots.has(match)) return;
    const joining = connect(host.connection(match, BOT), { definitions: duel.shared });
    bots.set(match, joining);
    try {
      const replica = await joining;
      await playSeat(replica, botPause).finally(() => replica.close());
    } finally {
      bots.delete(match);
    }
  }

  const served = await serve(host, {
    port,
    authenticate({ token = '', match }) {
      const [seat] = findSeat.all(token, match) as { viewer: Viewer; bot: number }[];
      if (seat?.bot) seatBot(match).catch(console.error);
      return seat && { viewer: seat.viewer };
    },
    async onRequest(request, response, next) {
      const { pathname, searchParams } = new URL(request.url!, 'http://localhost');
      if (pathname !== '/api/matches') return page ? page(request, response, next) : next();
      const opponent = searchParams.get('opponent');
      if (request.method !== 'POST' || (opponent !== 'bot' && opponent !== 'friend'))
        return void response.writeHead(400).end('Send POST /api/matches?opponent=bot, or opponent=friend.\n');
      const invitation = await invite(opponent === 'bot');
      response.writeHead(201, { 'content-type': 'application/json' }).end(JSON.stringify(invitation));
    },
  });

  return {
    url: served.url,
    async close(): Promise<void> {
      await Promise.allSettled(Array.from(bots.values(), async (bot) => (await bot).close()));
      await served.close();
      database.close();
    },
  };
}
