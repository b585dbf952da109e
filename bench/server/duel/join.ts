import { Client } from '@colyseus/sdk';
import { type Replica, connect } from 'knockon/client';
import { colyseusConnection } from 'knockon/colyseus';
import { duel } from './game';

/** Takes the seat that a token represents. */
export function joinDuel(url: string, match: string, token: string): Promise<Replica> {
  const client = new Client(url);
  client.auth.token = token;
  return connect(colyseusConnection(client, { game: duel.name, match }), { definitions: duel.shared });
}
