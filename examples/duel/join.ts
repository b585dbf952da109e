import { Client } from '@colyseus/sdk';
import { type Replica, connect } from 'knockon/client';
import { colyseusConnection } from 'knockon/colyseus';
import { duel } from './game';
import type { Invitation } from './server';

/** Asks the server at `url` for a new duel. */
export async function newDuel(url: string, opponent: 'bot' | 'friend'): Promise<Invitation> {
  const response = await fetch(`${url}/api/matches?opponent=${opponent}`, { method: 'POST' });
  if (!response.ok)
    throw new Error(`The server did not start a duel: ${response.status} ${await response.text()}`);
  return (await response.json()) as Invitation;
}

/** Takes the seat that a token stands for. */
export function joinDuel(url: string, match: string, token: string): Promise<Replica> {
  const client = new Client(url);
  client.auth.token = token;
  return connect(colyseusConnection(client, { game: duel.name, match }), { definitions: duel.shared });
}
