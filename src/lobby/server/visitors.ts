import { checkArgument } from '../../common/checks';
import type { Identity } from '../client-types';
import type { Visit } from '../messages';
import { randomDigits } from '../room/ids';
import { BAD_NAME, MAX_NAME, cleanText, isValidName } from '../room/names';
import type { LobbyOptions } from './options';
import type { HourlyLimit } from './rate-limit';
import { Refused, checkRequest } from './refusals';
import type { Tokens } from './tokens';

export type Credentials = Parameters<NonNullable<LobbyOptions['identify']>>[0];

function checkName(given: unknown): string {
  const name = typeof given === 'string' ? cleanText(given) : '';
  checkRequest(isValidName(name), BAD_NAME);
  return name;
}

/** Knows who is asking: an account, or else a guest, of whom nothing is stored but their own token. */
export class Visitors {
  constructor(
    private readonly tokens: Tokens,
    private readonly identify: LobbyOptions['identify'],
    private readonly newGuests: HourlyLimit,
  ) {}

  async find({ token, headers }: Credentials): Promise<Identity | undefined> {
    if (this.identify === undefined) {
      const claims = await this.tokens.read('guest', token);
      return claims && { id: claims.sub!, name: claims.name as string };
    }
    const account = await this.identify({ token, headers });
    if (!account) return undefined;
    const { id, name } = account;
    checkArgument(
      typeof id === 'string' && id !== '' && typeof name === 'string',
      'identify must return { id, name }, both of them text, or undefined to refuse the visitor.',
    );
    return { id, name: [...cleanText(name)].slice(0, MAX_NAME).join('') || 'Player' };
  }

  async expect(credentials: Credentials): Promise<Identity> {
    const visitor = await this.find(credentials);
    if (visitor) return visitor;
    const message = this.identify
      ? 'Sign in to play.'
      : 'This token is not valid, or has expired. Join the lobby again.';
    throw new Refused('lobby/unauthorized', message);
  }

  /** Begins a visit. A guest who comes back gets a fresh token. */
  async greet(credentials: Credentials, stored: unknown, name: unknown, address: string): Promise<Visit> {
    if (this.identify) return { me: await this.expect(credentials) };
    const known = await (credentials.token === undefined
      ? this.find({ ...credentials, token: stored as string })
      : this.expect(credentials));
    if (known) return this.#visitOf(known);
    const id = randomDigits(20);
    const guest = { id, name: checkName(name ?? `Guest ${1000 + (parseInt(id.slice(0, 6), 36) % 9000)}`) };
    this.newGuests.take(address);
    return this.#visitOf(guest);
  }

  rename({ id }: Identity, name: unknown): Promise<Visit> {
    if (this.identify) throw new Refused('lobby/refused', 'Your name comes from your account.');
    return this.#visitOf({ id, name: checkName(name) });
  }

  async #visitOf(me: Identity): Promise<Visit> {
    return { me, token: await this.tokens.sign('guest', { sub: me.id, name: me.name }) };
  }
}
