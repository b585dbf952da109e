import { KnockonError } from '../common/errors';
import { NO_WRITES } from '../store/drafts';
import type { Engine } from './engine';

/** Calls a user's function that may only read. If it writes or uses a `ctx`, the error has this message. */
export function withoutWrites<A, R>(engine: Engine, read: (given: A) => R, given: A, message: string): R {
  const { drafts } = engine.store;
  const { step } = drafts;
  drafts.step = NO_WRITES;
  try {
    return read(given);
  } catch (error) {
    if (error instanceof KnockonError && (error.code === 'stale-context' || error.code === 'inside-system'))
      throw new KnockonError(error.code, message, { cause: error });
    throw error;
  } finally {
    drafts.step = step;
  }
}
