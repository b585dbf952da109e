import { checkArgument } from '../common/checks';

export function isMatchId(id: unknown): id is string {
  return typeof id === 'string' && /^[\w-]{1,64}$/.test(id);
}

export function checkId(id: string): void {
  checkArgument(isMatchId(id), 'The id of a match must be 1 to 64 letters, digits, _ and -.');
}
