/** What `useSyncExternalStore` needs. */
export interface ExternalStore<T> {
  readonly subscribe: (notify: () => void) => () => void;
  readonly snapshot: () => T;
}

/** The value that a hook last read, which its next store reuses if equal. */
export interface LastValue<T> {
  value?: T;
}

/**
 * One value, for one hook. It keeps its identity while it stays `equal`, since reading a packed component
 * makes a new object each time, and so may a draft that was left as it was.
 */
export function valueStore<T>(
  follow: (onChange: () => void) => () => void,
  read: () => T,
  equal: (a: unknown, b: unknown) => boolean,
  memory: LastValue<T> = {},
): ExternalStore<T> {
  let watching = false;
  let stale = true;
  // Not `memory.value`: during a transition, the store on screen shares that with the one to come.
  let current = memory.value;
  return {
    subscribe(notify) {
      const stop = follow(() => {
        stale = true;
        notify();
      });
      watching = true;
      return () => {
        watching = false;
        stale = true;
        stop();
      };
    },
    snapshot() {
      if (stale) {
        const value = read();
        if (!equal(current, value)) memory.value = current = value;
        // Until React subscribes, nothing would tell us of a commit.
        stale = !watching;
      }
      return current as T;
    },
  };
}
