import { KnockonError } from './errors';

/**
 * Gives what `giveAnswer` returns, or `undefined` if the answer is a dead end: it leads to a `choose` with no options.
 * The world has then undone it.
 */
export function unlessDeadEnd<T>(giveAnswer: () => T): T | undefined {
  try {
    return giveAnswer();
  } catch (error) {
    if (error instanceof KnockonError && error.code === 'flow/no-options') return undefined;
    throw error;
  }
}
