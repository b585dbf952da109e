import { KnockonError } from '../../index';

const STATUSES = {
  'lobby/bad-request': 400,
  'lobby/unauthorized': 401,
  'lobby/bad-link': 404,
  'lobby/refused': 409,
  'lobby/limit': 429,
};

/** An error that the client is told. It is told nothing of any other. */
export class Refused extends KnockonError {
  readonly status: number;

  constructor(code: keyof typeof STATUSES, message: string) {
    super(code, message);
    this.status = STATUSES[code];
  }
}

export function checkRequest(holds: unknown, message: string): asserts holds {
  if (!holds) throw new Refused('lobby/bad-request', message);
}

export const hasCode = (error: unknown, ...codes: string[]): boolean =>
  error instanceof KnockonError && codes.includes(error.code);
