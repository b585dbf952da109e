import { KnockonError } from '../index';

/** The reason for refusing an answer that leads to a prompt with nothing to pick. */
export const DEAD_END = 'knockon:dead-end';

/** The error of a `chooseNumber` that has no number to offer. */
export class EmptyRange extends KnockonError {}

/** Whether an answer threw because it leads to a prompt with nothing to pick. */
export function isDeadEnd(error: unknown): boolean {
  if (!(error instanceof KnockonError)) return false;
  return error.code === 'flow/no-options' || error instanceof EmptyRange || isDeadEnd(error.cause);
}

/** Gives what `giveAnswer` returns, or `undefined` if the answer is a dead end. The world has then undone it. */
export function unlessDeadEnd<T>(giveAnswer: () => T): T | undefined {
  try {
    return giveAnswer();
  } catch (error) {
    if (isDeadEnd(error)) return undefined;
    throw error;
  }
}
