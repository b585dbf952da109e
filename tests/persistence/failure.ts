import { KnockonError } from 'knockon';

/** The `KnockonError` that `fn` throws. Any other error, or none, fails the test. */
export function failure(fn: () => unknown): KnockonError {
  try {
    fn();
  } catch (error) {
    if (error instanceof KnockonError) return error;
    throw error;
  }
  throw new Error('Expected a KnockonError, but nothing was thrown.');
}
