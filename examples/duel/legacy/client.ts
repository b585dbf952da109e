import { Client } from '@colyseus/sdk';
import { type Connection, connect, replayMatch } from 'knockon/client';
import { colyseusConnection } from 'knockon/colyseus';
import { duel } from '../game';
import { CURRENT_CLIENT } from './state';
import type { Invitation, OpenDuel, Opponent } from './tokens';

/** The server said no. The message is written for a player. */
export class Refusal extends Error {}

async function ask<Answer>(address: string, init?: RequestInit): Promise<Answer> {
  const response = await fetch(address, init);
  if (response.status === 409) throw new Refusal((await response.text()).trim());
  if (!response.ok) throw new Error(`The server answered ${response.status}: ${await response.text()}`);
  return (await response.json()) as Answer;
}

/** Asks the server at `url` for a new duel. */
export const newDuel = (url: string, opponent: Opponent) =>
  ask<Invitation>(`${url}/api/matches?opponent=${opponent}`, { method: 'POST' });

export const openDuels = (url: string) => ask<OpenDuel[]>(`${url}/api/open`);

/** Asks for the free seat of an open duel. */
export const acceptDuel = (url: string, match: string) =>
  ask<Invitation>(`${url}/api/matches/${match}/join`, { method: 'POST' });

/** Asks for the same seat in the duel that follows a finished one. */
export const rematchDuel = (url: string, match: string, token: string) =>
  ask<Invitation>(`${url}/api/matches/${match}/rematch`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}` },
  });

export function connectionTo(url: string, match: string, token: string): Connection {
  const client = new Client(url, { headers: { 'x-requested-with': CURRENT_CLIENT } });
  client.auth.token = token;
  return colyseusConnection(client, { game: duel.name, match });
}

/** Takes the seat that a token stands for. */
export const joinDuel = (url: string, match: string, token: string) =>
  connect(connectionTo(url, match, token), { definitions: duel.shared });

/** Fetches a duel's past, as that seat saw it. */
export const replayDuel = (url: string, match: string, token: string) =>
  replayMatch(connectionTo(url, match, token), { definitions: duel.shared });
