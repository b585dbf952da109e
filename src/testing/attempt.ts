import { KnockonError, type Trace, type World, formatTrace, trace } from '../index';

/** What a function did to a world, whether it returned or threw. */
export interface Attempt<R> {
  readonly trace: Trace<R>;
  readonly thrown: { readonly error: unknown } | undefined;
}

/** Refuses a promise, whose failure would come after the test had passed. */
export function checkSettled(value: unknown, what: string): void {
  if (typeof (value as PromiseLike<unknown> | undefined)?.then !== 'function') return;
  throw new KnockonError(
    'async',
    `${what} is async, so nothing would check its result. Make it synchronous.`,
  );
}

export function attempt<R>(world: World, act: (world: World) => R): Attempt<R> {
  let thrown: Attempt<R>['thrown'];
  const traced = trace(world, () => {
    try {
      return act(world);
    } catch (error) {
      thrown = { error };
      return undefined as R;
    }
  });
  return { trace: traced, thrown };
}

/** A trace under a heading, for the end of a failure's message. */
export function showTrace(heading: string, traced: Trace): string {
  const text = formatTrace(traced) || 'No call was made on the world.';
  return `\n\n${heading}:\n${text.replace(/^/gm, '  ')}`;
}
