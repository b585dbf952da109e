import { checkArgument } from '../common/checks';
import { KnockonError } from '../index';

export function isMatchId(id: unknown): id is string {
  return typeof id === 'string' && /^[\w-]{1,64}$/.test(id);
}

export function checkId(id: string): void {
  checkArgument(isMatchId(id), 'The id of a match must be 1 to 64 letters, digits, _ and -.');
}

export const noMatch = (id: string): KnockonError =>
  new KnockonError('server/no-match', `There is no match "${id}". Create it first.`);

export const isName = (name: unknown): boolean => typeof name === 'string' && name !== '';

export function checkPlayers(players: readonly string[]): void {
  checkArgument(
    Array.isArray(players) && players.every((one, at) => isName(one) && players.indexOf(one) === at),
    'The players of a match must be a list of different names.',
  );
}
