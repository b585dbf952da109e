import { createHash, randomUUID } from 'node:crypto';
import { KnockonError } from 'knockon';
import type { Viewer } from 'knockon/client';
import type { Admission, JoinRequest } from 'knockon/colyseus';
import type { Host } from 'knockon/server';
import type Database from 'libsql';
import { OwnedBy, Turn } from '../state';
import { CURRENT_CLIENT, OlderClientCame, Rematch, Seats } from './state';

export type Opponent = 'bot' | 'friend' | 'anyone';

/** Whoever holds a token has that seat. */
export interface Invitation {
  readonly match: string;
  readonly tokens: { readonly you: string; readonly friend?: string; readonly spectator: string };
}

/** A duel whose only player is at the table, and waits for anyone. */
export interface OpenDuel {
  readonly match: string;
  readonly name: string;
}

export type TokenSeats = ReturnType<typeof createTokenSeats>;

const [SOUTH, NORTH, BOT] = ['South', 'North', 'Bot'];

export function createTokenSeats(host: Host, database: Database.Database) {
  // There are no accounts: a seat is a random token, kept beside the matches so that it outlives a restart.
  database.exec(
    'CREATE TABLE IF NOT EXISTS seats (token TEXT PRIMARY KEY, id TEXT, viewer TEXT, bot INTEGER)',
  );
  const addSeat = database.prepare('INSERT INTO seats VALUES (?, ?, ?, 0)');
  const findSeat = database.prepare('SELECT viewer, bot FROM seats WHERE token = ? AND id = ?');
  const clearBot = database.prepare('UPDATE seats SET bot = 0 WHERE id = ?');

  function tokenFor(match: string, viewer: Viewer): string {
    const token = randomUUID();
    addSeat.run(token, match, viewer);
    return token;
  }

  function invite(match: string, you: string, friend?: string): Invitation {
    const tokens = {
      you: tokenFor(match, you),
      friend: friend && tokenFor(match, friend),
      spectator: tokenFor(match, null),
    };
    return { match, tokens };
  }

  async function create(match: string, opponent: Opponent): Promise<void> {
    if (opponent === 'bot')
      return void (await host.create(match, { players: [SOUTH, BOT], bots: { [BOT]: 'search' } }));
    // A duel that is created with one player waits until both are connected.
    await host.create(match, { players: [SOUTH] });
    if (opponent === 'friend') await host.seat(match, NORTH);
  }

  async function seatOf(match: string, token: string): Promise<Admission | undefined> {
    const [seat] = findSeat.all(token, match) as { viewer: Viewer; bot: number }[];
    // Release 0.1.0 marked the duels whose bot played as a client. The host takes that seat over.
    if (seat?.bot) {
      await host.unseat(match, BOT);
      await host.seat(match, BOT, { bot: 'search' });
      clearBot.run(match);
    }
    return seat && { viewer: seat.viewer };
  }

  async function admit({ match, token = '', headers }: JoinRequest): Promise<Admission | undefined> {
    const seat = await seatOf(match, token);
    if (seat && headers.get('x-requested-with') !== CURRENT_CLIENT)
      await host.send(match, OlderClientCame, seat);
    return seat;
  }

  async function start(opponent: Opponent): Promise<Invitation> {
    // Matches are listed by id, so the one that has waited longest comes first.
    const match = `${Date.now().toString(36)}-${randomUUID()}`;
    await create(match, opponent);
    return invite(match, SOUTH, opponent === 'friend' ? NORTH : undefined);
  }

  async function listOpen(): Promise<OpenDuel[]> {
    const open: OpenDuel[] = [];
    for (const { id, players } of await host.list({ ended: false, playerCount: 1 })) {
      const seat = (await host.read(id))?.resource(Seats)[players[0]];
      if (seat?.present) open.push({ match: id, name: seat.name || players[0] });
    }
    return open;
  }

  /** Of two who join at once, the host seats only one. */
  async function join(match: string): Promise<Invitation | undefined> {
    const world = await host.read(match);
    const isOpen = world?.resource(Seats)[SOUTH]?.present && !world.hasResource(Turn);
    return isOpen && (await host.seat(match, NORTH)).ok ? invite(match, NORTH) : undefined;
  }

  /** The new id follows from the old one, so both players get the same duel, whoever asks first. */
  async function rematch(match: string, token: string): Promise<Invitation | undefined> {
    const player = (await seatOf(match, token))?.viewer;
    if (!player || !(await host.send(match, Rematch, { player })).ok) return undefined;
    const isSolo = (await host.read(match))!.lookup(OwnedBy, BOT).length > 0;
    const next = createHash('sha256').update(match).digest('hex').slice(0, 32);
    await create(next, isSolo ? 'bot' : 'friend').catch(async (error) => {
      if (!(error instanceof KnockonError && error.code === 'server/match-exists')) throw error;
      // The other request may not have got this far.
      if (!isSolo) await host.seat(next, NORTH);
    });
    return invite(next, player);
  }

  return { admit, start, listOpen, join, rematch };
}
