import type { Outcome, Rejected, World } from '../index';

/** Thrown inside this folder to leave a flow once the rules have rejected the transaction. It is not an error. */
export class Rejection {
  constructor(readonly outcome: Rejected) {}
}

/** The value of a call that must be accepted for the flow to go on. A call with no outcome was. */
export function accepted<T>(outcome: Outcome<T> | undefined): T | undefined {
  if (outcome === undefined || outcome.ok) return outcome?.value;
  throw new Rejection(outcome);
}

/** Runs work that is part of a transaction. That transaction already knows of any rejection. */
export function untilRejected(work: () => void): void {
  try {
    work();
  } catch (thrown) {
    if (!(thrown instanceof Rejection)) throw thrown;
  }
}

/** Runs work so that a rejection undoes only that, and says whether it was accepted. */
export function attempt(world: World, work: () => void): boolean {
  return world.transaction(() => untilRejected(work)).ok;
}
