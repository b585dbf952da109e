import { useEffect, useMemo, useReducer, useState } from 'preact/hooks';

export interface Opened<T> {
  readonly value?: T;
  readonly error?: unknown;
  /** Opens it again. */
  retry(): void;
}

/** Gets something, such as a room. If that has a `close`, it is called when the keys change or the component goes. */
export function useOpened<T extends object>(open: () => Promise<T>, keys: readonly unknown[]): Opened<T> {
  const [tries, retry] = useReducer<number, void>((count) => count + 1, 0);
  const request = useMemo(() => ({}), [...keys, tries]);
  const [answer, setAnswer] = useState<{ request?: object; value?: T; error?: unknown }>({});
  useEffect(() => {
    let isWanted = true;
    const opening = open();
    opening.then(
      (value) => isWanted && setAnswer({ request, value }),
      (error: unknown) => isWanted && setAnswer({ request, error }),
    );
    return () => {
      isWanted = false;
      opening.then(
        (value) => (value as { close?(): void }).close?.(),
        () => {},
      );
    };
  }, [request]);
  return { ...(answer.request === request && answer), retry };
}

/** Renders again whenever a source says that it has changed. */
export function useChanges(source: object, listen: (listener: () => void) => () => void): void {
  const [, render] = useReducer<number, void>((count) => count + 1, 0);
  useEffect(() => {
    // It may have changed since the render.
    render();
    return listen(() => render());
  }, [source]);
}
