import { KnockonError } from '../common/errors';
import type { Engine } from '../dispatch/engine';

/** The payload of the next such event. Its listener is gone however the promise settles. */
export function nextEvent(engine: Engine, event: unknown, signal: AbortSignal | undefined): Promise<unknown> {
  const { listeners } = engine;
  const { name } = engine.routes.get(event);
  return new Promise((resolve, reject) => {
    const settle = (how: (value: unknown) => void, value: unknown): void => {
      unsubscribe();
      listeners.waiting.delete(end);
      signal?.removeEventListener('abort', abort);
      how(value);
    };
    const abort = (): void => settle(reject, signal!.reason);
    const end = (): void =>
      settle(reject, new KnockonError('disposed', `The world was disposed before ${name} came.`));
    const unsubscribe = listeners.on(event, (payload: unknown) => settle(resolve, payload));
    listeners.waiting.add(end);
    signal?.addEventListener('abort', abort);
    if (signal?.aborted) abort();
    else if (engine.disposed) end();
  });
}
